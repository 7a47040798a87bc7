package org.needletail.ring.builder;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.ConfigException;
import org.needletail.ring.Ring;

/** Everything that a builder file holds. {@link RingBuilder} changes it, and the reports read it. */
final class BuilderState {
    /** Keeps the table's size an int, and its file within one array. */
    private static final long MAX_ENTRIES = 1L << Ring.MAX_PART_POWER;

    /** Our own entry in the file. Swift ignores it, and leaves it out when it saves. */
    static final String PREFIXES_KEY = "spread_prefixes";

    private static final int MAX_REPLICAS = 256;

    final int partPower;
    double replicas;
    int minPartHours;
    double overload;
    /** Whether the first n devices of each partition must make a good ring too, for every n. */
    boolean spreadsPrefixes;

    OptionalInt nextPartPower = OptionalInt.empty();

    /** Given at the first save. */
    @Nullable
    String id;

    long version;
    boolean devicesChanged;

    DeviceList roster = new DeviceList(List.of(), Set.of());
    Assignment table;
    MoveAges ages;
    /** As last measured. */
    OptionalDouble dispersion = OptionalDouble.of(0);

    Map<?, ?> dispersionGraph = Map.of();

    /** The entries as loaded, so that those which only Swift or an operator's tools use are saved again. */
    final Map<@Nullable Object, @Nullable Object> loaded = new LinkedHashMap<>();

    final Map<Integer, Map<?, ?>> loadedDevices = new HashMap<>();

    BuilderState(int partPower, double replicas) {
        checkSize(partPower, replicas);
        this.partPower = partPower;
        this.replicas = replicas;
        table = new Assignment(partitions(), List.of());
        ages = new MoveAges(new byte[partitions()], 0);
    }

    int partitions() {
        return 1 << partPower;
    }

    static void checkSize(int partPower, double replicas) {
        if (partPower < 0 || partPower > Ring.MAX_PART_POWER) {
            throw new ConfigException(
                    "the partition power " + partPower + " is out of range; give one from 0 to " + Ring.MAX_PART_POWER);
        }
        if (!(replicas >= 1 && replicas <= MAX_REPLICAS)) {
            throw new ConfigException(
                    "the replica count " + replicas + " is out of range; give one from 1 to " + MAX_REPLICAS);
        }
        if (replicas * (1 << partPower) > MAX_ENTRIES) {
            throw new ConfigException("2^" + partPower + " partitions of " + replicas + " replicas make more than "
                    + MAX_ENTRIES + " in all; lower the partition power");
        }
    }
}
