package org.needletail.ring.builder;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.common.pickle.Pickle;
import org.needletail.common.pickle.UnsignedArray;
import org.needletail.ring.Device;

/** Writes Swift's builder file, over the entries that were loaded. */
final class BuilderWriter {
    private BuilderWriter() {}

    static byte[] toBytes(BuilderState state) {
        List<@Nullable Object> devices = new ArrayList<>();
        List<Object> leaving = new ArrayList<>();
        int[] held = state.table.countByDevice();
        for (Device device : state.roster.byId()) {
            if (device == null) {
                devices.add(null);
                continue;
            }
            Object entry = device(device, held[device.id()], state.loadedDevices.getOrDefault(device.id(), Map.of()));
            devices.add(entry);
            if (state.roster.isLeaving(device.id())) {
                leaving.add(entry);
            }
        }
        List<UnsignedArray> rows =
                state.table.rows().stream().map(UnsignedArray::ofShorts).toList();

        Map<@Nullable Object, @Nullable Object> dict = new LinkedHashMap<>(state.loaded);
        dict.put("part_power", state.partPower);
        dict.put("next_part_power", state.nextPartPower.isPresent() ? state.nextPartPower.getAsInt() : null);
        dict.put("replicas", state.replicas);
        dict.put("min_part_hours", state.minPartHours);
        dict.put("parts", state.partitions());
        dict.put("devs", devices);
        dict.put("devs_changed", state.devicesChanged);
        dict.put("version", state.version);
        dict.put("overload", state.overload);
        dict.put("_replica2part2dev", rows.isEmpty() ? null : rows);
        dict.put("_last_part_moves_epoch", state.ages.countedAt());
        dict.put("_last_part_moves", UnsignedArray.ofBytes(state.ages.hours()));
        dict.putIfAbsent("_last_part_gather_start", 0);
        dict.put("_dispersion_graph", state.dispersionGraph);
        dict.put("dispersion", state.dispersion.isPresent() ? state.dispersion.getAsDouble() : null);
        dict.put("_remove_devs", leaving);
        dict.put("id", state.id);
        if (state.spreadsPrefixes) {
            dict.put(BuilderState.PREFIXES_KEY, true);
        }
        return Pickle.write(dict);
    }

    private static Object device(Device device, int held, Map<?, ?> loaded) {
        Map<@Nullable Object, @Nullable Object> dict = new LinkedHashMap<>(loaded);
        dict.put("id", device.id());
        dict.put("region", device.region());
        dict.put("zone", device.zone());
        dict.put("ip", device.ip());
        dict.put("port", device.port());
        dict.put("replication_ip", device.replicationIp());
        dict.put("replication_port", device.replicationPort());
        dict.put("device", device.name());
        dict.put("weight", device.weight());
        dict.put("meta", device.meta());
        dict.put("parts", held);
        return dict;
    }
}
