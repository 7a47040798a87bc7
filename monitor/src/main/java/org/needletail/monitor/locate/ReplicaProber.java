package org.needletail.monitor.locate;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Consistency;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.ReplicaStatus;
import org.needletail.cluster.wire.Target;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.lifepoints.Pointer;
import org.needletail.lifepoints.Retention;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.ring.Device;

/** Asks devices what they hold of a name, by HEAD. */
public record ReplicaProber(Cluster cluster, NodeClient nodes) {
    /**
     * How one object stands.
     *
     * @param version the newest that was seen, so that two looks can tell whether it is changing
     * @param object that version, if it is an object's
     * @param requests how many it took to find out
     */
    public record Verdict(
            Readability condition,
            Timestamp version,
            @Nullable ObjectInfo object,
            int requests) {}

    /** Asks no more devices than it takes to find the object readable, as of {@code since} or later. */
    public Verdict check(Policy policy, ObjectName name, Timestamp since, Instant now) throws StoreException {
        ReplicaSurvey home = untilReadable(policy, name, since);
        ObjectInfo object = home.object();
        Readability condition = home.condition(since);
        int requests = home.devices().size();
        Optional<Pointer> pointer = Pointer.in(object.metadata());
        if (object.version().ticks() >= since.ticks() && Retention.hasExpired(object.metadata(), Timestamp.of(now))) {
            condition = Readability.GONE;
        } else if (condition == Readability.READABLE && pointer.isPresent()) {
            ReplicaSurvey body = untilReadable(
                    pointer.get().bodyKey(cluster).policy(), pointer.get().body(), Timestamp.ZERO);
            requests += body.devices().size();
            condition = body.condition(Timestamp.ZERO);
            if (condition == Readability.GONE
                    || condition == Readability.MISSING
                    || condition == Readability.UNREADABLE) {
                // The device that gave the pointer may have missed a conversion or a delete.
                ReplicaSurvey everyone = all(policy, name);
                requests += everyone.devices().size();
                condition = everyone.newest().version().equals(object.version())
                        ? Readability.UNREADABLE
                        : Readability.UNKNOWN;
            }
        }
        return new Verdict(condition, object.version(), object, requests);
    }

    /** One request is enough for a container that is there. */
    public Verdict checkContainer(String account, String container) {
        Placement placement = cluster.placeContainer(account, container);
        List<Device> primaries = placement.primaries();
        DeviceStatus any = look(primaries.get(ThreadLocalRandom.current().nextInt(primaries.size())), placement, null);
        if (any.exists()) {
            return new Verdict(Readability.READABLE, any.version(), null, 1);
        }
        ReplicaSurvey all = listing(placement);
        DeviceStatus newest = all.newest();
        return new Verdict(
                all.condition(Timestamp.ZERO),
                newest.version(),
                null,
                1 + all.devices().size());
    }

    private ReplicaSurvey untilReadable(Policy policy, ObjectName name, Timestamp since) {
        Placement placement = cluster.placeObject(policy, name);
        Redundancy redundancy = Redundancy.of(cluster, policy, placement);
        List<Device> some = new ArrayList<>(placement.primaries());
        Collections.shuffle(some);
        var few = new ReplicaSurvey(
                policy, placement, redundancy, look(some.subList(0, redundancy.bodiesNeeded()), placement, policy));
        return few.condition(since) == Readability.READABLE ? few : all(policy, name);
    }

    /** Asks every primary, and the handoffs that requests would use. */
    ReplicaSurvey all(Policy policy, ObjectName name) {
        Placement placement = cluster.placeObject(policy, name);
        return new ReplicaSurvey(
                policy,
                placement,
                Redundancy.of(cluster, policy, placement),
                look(devicesOf(placement), placement, policy));
    }

    ReplicaSurvey listing(Placement placement) {
        return new ReplicaSurvey(
                null,
                placement,
                new Redundancy(placement.primaries().size(), null, Consistency.EVENTUAL),
                look(devicesOf(placement), placement, null));
    }

    /** Empty if the container is not found. */
    Optional<Policy> policyIn(ReplicaSurvey container) {
        DeviceStatus newest = container.newest();
        return newest.exists()
                ? cluster.conf().policies().byIndex(newest.status().policy())
                : Optional.empty();
    }

    private static List<Device> devicesOf(Placement placement) {
        List<Device> devices = new ArrayList<>(placement.primaries());
        Stream.generate(placement.handoffs()::next).takeWhile(Objects::nonNull).forEach(devices::add);
        return devices;
    }

    private List<DeviceStatus> look(List<Device> devices, Placement placement, @Nullable Policy policy) {
        return TaskGroup.map(devices, devices.size(), device -> look(device, placement, policy));
    }

    private DeviceStatus look(Device device, Placement placement, @Nullable Policy policy) {
        DeviceStatus plain = head(device, placement, policy, true);
        if (plain.status().isAbsent() && policy != null && policy.isErasureCoded()) {
            DeviceStatus uncommitted = head(device, placement, policy, false);
            return uncommitted.exists() ? uncommitted : plain;
        }
        return plain;
    }

    private DeviceStatus head(Device device, Placement placement, @Nullable Policy policy, boolean committed) {
        int position = placement.primaries().indexOf(device);
        return new DeviceStatus(
                device,
                position < 0 ? null : position,
                ReplicaStatus.ask(
                        nodes, Target.of(device, placement.partition()), placement.path(), policy, !committed),
                committed);
    }
}
