package org.needletail.ring.builder;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.pickle.Bytes;
import org.needletail.common.pickle.Pickle;
import org.needletail.common.pickle.PickleException;
import org.needletail.common.pickle.Tuple;
import org.needletail.common.pickle.UnsignedArray;
import org.needletail.ring.Device;

/** Reads Swift's builder file, a pickled dict, from Python 2 or 3. Entries that old versions lack get their defaults. */
final class BuilderReader {
    private BuilderReader() {}

    static BuilderState read(Path file) {
        try {
            Object dict = Pickle.read(Files.readAllBytes(file));
            boolean fromPython2 = dict instanceof Map<?, ?> map && map.containsKey(new Bytes("devs"));
            return state(BuilderFields.of(fromPython2 ? bytesToText(dict) : dict, "its content"));
        } catch (NoSuchFileException e) {
            throw new ConfigException(file + ": there is no such builder; check the path, or begin with `create`", e);
        } catch (PickleException | ConfigException e) {
            throw new ConfigException(
                    file + ": this is not a sound builder file (" + e.getMessage() + "); restore it from backups/", e);
        } catch (IOException e) {
            throw new ConfigException(
                    file + ": the builder cannot be read (" + e + "); check the path and its mode", e);
        }
    }

    private static BuilderState state(BuilderFields fields) {
        var state = new BuilderState(fields.integer("part_power"), fields.number("replicas"));
        state.loaded.putAll(fields.map());
        state.minPartHours = fields.integer("min_part_hours");
        state.overload = fields.has("overload") ? fields.number("overload") : 0;
        if (!(state.overload >= 0)) {
            throw new ConfigException("its overload is negative");
        }
        if (fields.has("next_part_power")) {
            state.nextPartPower = OptionalInt.of(fields.integer("next_part_power"));
        }
        if (fields.has("id")) {
            state.id = fields.text("id");
        }
        state.spreadsPrefixes = fields.map().get(BuilderState.PREFIXES_KEY) instanceof Boolean spreads && spreads;
        state.version = fields.integer("version");
        state.devicesChanged = fields.map().get("devs_changed") instanceof Boolean changed && changed;
        state.dispersion =
                fields.has("dispersion") ? OptionalDouble.of(fields.number("dispersion")) : OptionalDouble.empty();
        if (fields.map().get("_dispersion_graph") instanceof Map<?, ?> graph) {
            state.dispersionGraph = graph;
        }
        state.roster = roster(fields, state.loadedDevices);
        if (fields.has("_replica2part2dev")) {
            state.table = table(fields.list("_replica2part2dev"), state.partitions(), state.roster);
        }
        state.ages = ages(fields, state.partitions());
        return state;
    }

    private static DeviceList roster(BuilderFields fields, Map<Integer, Map<?, ?>> loaded) {
        List<@Nullable Device> byId = new ArrayList<>();
        for (Object entry : fields.list("devs")) {
            Device device = null;
            if (entry != null) {
                BuilderFields deviceFields = BuilderFields.of(entry, "a device");
                device = device(deviceFields);
                if (device.id() != byId.size() || device.id() >= Assignment.NONE) {
                    throw new ConfigException("it lists device " + device.id() + " in place " + byId.size());
                }
                DeviceList.checkWeight(device.weight());
                loaded.put(device.id(), deviceFields.map());
            }
            byId.add(device);
        }
        Set<Integer> leaving = new HashSet<>();
        for (Object entry : fields.list("_remove_devs")) {
            leaving.add(BuilderFields.of(entry, "a removed device").integer("id"));
        }
        leaving.retainAll(loaded.keySet());
        return new DeviceList(byId, leaving);
    }

    private static Device device(BuilderFields fields) {
        return new Device(
                fields.integer("id"),
                fields.has("region") ? fields.integer("region") : 1,
                fields.integer("zone"),
                fields.text("ip"),
                fields.integer("port"),
                fields.text(fields.has("replication_ip") ? "replication_ip" : "ip"),
                fields.integer(fields.has("replication_port") ? "replication_port" : "port"),
                fields.text("device"),
                fields.number("weight"),
                fields.has("meta") ? fields.text("meta") : "");
    }

    private static Assignment table(List<?> stored, int partitions, DeviceList roster) {
        List<char[]> rows = new ArrayList<>();
        for (Object entry : stored) {
            char[] row = numbers(entry);
            boolean mayBeShort = !rows.isEmpty() && rows.size() == stored.size() - 1;
            if (row.length > partitions || (row.length < partitions && !mayBeShort)) {
                throw new ConfigException("replica " + rows.size() + " does not cover " + partitions + " partitions");
            }
            for (int id : row) {
                if (!roster.has(id)) {
                    throw new ConfigException("it assigns partitions to device " + id + ", which it does not list");
                }
            }
            rows.add(row);
        }
        return new Assignment(partitions, rows);
    }

    private static MoveAges ages(BuilderFields fields, int partitions) {
        byte[] hours = new byte[partitions];
        if (fields.has("_last_part_moves")) {
            char[] stored = numbers(fields.map().get("_last_part_moves"));
            if (stored.length != partitions) {
                throw new ConfigException("its record of moves does not cover " + partitions + " partitions");
            }
            for (int i = 0; i < partitions; i++) {
                hours[i] = (byte) Math.min(stored[i], MoveAges.OLDEST);
            }
        }
        return new MoveAges(
                hours, fields.has("_last_part_moves_epoch") ? (long) fields.number("_last_part_moves_epoch") : 0);
    }

    /** Swift leaves a list in place of an array when it raises the partition power. */
    private static char[] numbers(@Nullable Object stored) {
        if (stored instanceof UnsignedArray array) {
            return array.toArray();
        }
        if (!(stored instanceof List<?> list)) {
            throw new ConfigException("one of its tables is not an array");
        }
        char[] numbers = new char[list.size()];
        for (int i = 0; i < numbers.length; i++) {
            if (!(list.get(i) instanceof Long number) || number < 0 || number > Character.MAX_VALUE) {
                throw new ConfigException("one of its tables holds something other than small whole numbers");
            }
            numbers[i] = (char) number.intValue();
        }
        return numbers;
    }

    private static @Nullable Object bytesToText(@Nullable Object value) {
        return switch (value) {
            case Bytes bytes -> Text.decode(bytes.toArray());
            case Tuple tuple -> Tuple.of(itemsToText(tuple.items()).toArray());
            case List<?> list -> itemsToText(list);
            case Map<?, ?> map -> {
                Map<@Nullable Object, @Nullable Object> converted = new LinkedHashMap<>();
                map.forEach((key, item) -> converted.put(bytesToText(key), bytesToText(item)));
                yield converted;
            }
            case null, default -> value;
        };
    }

    private static List<@Nullable Object> itemsToText(List<?> items) {
        List<@Nullable Object> converted = new ArrayList<>();
        items.forEach(item -> converted.add(bytesToText(item)));
        return converted;
    }
}
