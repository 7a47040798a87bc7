package org.needletail.ring.builder;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.ConfigException;
import org.needletail.ring.Device;

/** A builder's devices, and which of them leave at the next rebalance. */
final class DeviceList {
    private static final int MAX_PORT = 0xFFFF;
    private static final double MAX_WEIGHT = 1e18;

    private final List<@Nullable Device> byId;
    private final Set<Integer> leaving;

    DeviceList(List<@Nullable Device> byId, Set<Integer> leaving) {
        this.byId = new ArrayList<>(byId);
        this.leaving = new TreeSet<>(leaving);
    }

    /** Null where an id is free. */
    List<@Nullable Device> byId() {
        return byId;
    }

    List<Device> all() {
        List<Device> all = new ArrayList<>();
        for (Device device : byId) {
            if (device != null) {
                all.add(device);
            }
        }
        return all;
    }

    List<Device> staying() {
        return all().stream().filter(device -> !isLeaving(device.id())).toList();
    }

    boolean has(int id) {
        return id >= 0 && id < byId.size() && byId.get(id) != null;
    }

    boolean isLeaving(int id) {
        return leaving.contains(id);
    }

    Device add(Device device) {
        check(device);
        int free = byId.indexOf(null);
        int id = device.id() != -1 ? device.id() : free >= 0 ? free : byId.size();
        if (id < 0 || id >= Assignment.NONE || has(id)) {
            throw new ConfigException("device id " + id + " is taken or not from 0 to 65534; choose another, or none");
        }
        while (byId.size() <= id) {
            byId.add(null);
        }
        return put(device, id, device.weight());
    }

    void setWeight(int id, double weight) {
        checkWeight(weight);
        if (isLeaving(id)) {
            throw new ConfigException("device " + id + " is marked for removal; rebalance, then add it again");
        }
        put(get(id), id, weight);
    }

    void markForRemoval(int id) {
        put(get(id), id, 0);
        leaving.add(id);
    }

    /** Frees the ids of the devices marked for removal, and returns them. */
    Set<Integer> dropLeaving() {
        Set<Integer> dropped = new HashSet<>(leaving);
        dropped.forEach(id -> byId.set(id, null));
        leaving.clear();
        return dropped;
    }

    static void checkWeight(double weight) {
        if (weight != 0 && !(weight >= 1 / MAX_WEIGHT && weight <= MAX_WEIGHT)) {
            throw new ConfigException("the weight " + weight + " is out of range; give 0, or one from 1e-18 to 1e18");
        }
    }

    private Device get(int id) {
        return Objects.requireNonNull(byId.get(id));
    }

    private Device put(Device like, int id, double weight) {
        var device = new Device(
                id,
                like.region(),
                like.zone(),
                like.ip(),
                like.port(),
                like.replicationIp(),
                like.replicationPort(),
                like.name(),
                weight,
                like.meta());
        byId.set(id, device);
        return device;
    }

    private void check(Device device) {
        checkWeight(device.weight());
        String name = device.name();
        if (name.isEmpty()
                || !name.equals(name.strip())
                || name.contains("/")
                || name.equals(".")
                || name.equals("..")) {
            throw new ConfigException("\"" + name + "\" is not a device name; give one folder's name, such as sdb1");
        }
        if (device.region() < 0 || device.zone() < 0) {
            throw new ConfigException("a region or zone is negative; number them from 0");
        }
        for (int port : new int[] {device.port(), device.replicationPort()}) {
            if (port < 1 || port > MAX_PORT) {
                throw new ConfigException("there is no port " + port + "; give one from 1 to " + MAX_PORT);
            }
        }
        for (Device other : byId) {
            if (other != null
                    && other.port() == device.port()
                    && other.name().equals(name)
                    && other.ip().equals(device.ip())) {
                throw new ConfigException("device " + other.id() + " already uses " + other.ip() + ":" + other.port()
                        + "/" + name + "; change its weight, or remove it and rebalance first");
            }
        }
    }
}
