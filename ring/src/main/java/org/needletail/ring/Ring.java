package org.needletail.ring;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** An immutable map from partitions to devices. */
public final class Ring {
    /** Above this, one replica's row outgrows a Java array. */
    public static final int MAX_PART_POWER = 29;

    private final int partPower;
    private final List<@Nullable Device> devicesById;
    private final List<Device> devices;
    private final char[][] rows;
    private final OptionalInt nextPartPower;
    private final OptionalLong version;
    private final FailureDomains domains;

    /**
     * Copies a builder's tables.
     *
     * @param devicesById null where an id is not in use
     * @param rows for each replica, the device id of each partition. The last row of several may be short.
     * @param version the builder's count of changes
     * @throws IllegalArgumentException if the tables do not fit together
     */
    public Ring(
            int partPower,
            List<@Nullable Device> devicesById,
            List<char[]> rows,
            OptionalInt nextPartPower,
            OptionalLong version) {
        this.partPower = partPower;
        this.devicesById = new ArrayList<>(devicesById);
        this.rows = rows.stream().map(char[]::clone).toArray(char[][]::new);
        this.nextPartPower = nextPartPower;
        this.version = version;
        this.devices = presentDevices(this.devicesById);
        checkRowLengths(partPower, this.rows);
        this.domains = new FailureDomains(devicesById.size(), assignedDevices());
    }

    /**
     * Reads a {@code .ring.gz} file, ours or Swift's.
     *
     * @throws ConfigException if the file is missing, damaged, or not a ring of version 1 or 2
     */
    public static Ring read(Path file) {
        return RingReader.read(file);
    }

    /** Replaces the file atomically and durably. Equal rings give equal bytes. */
    public void write(Path file) throws IOException {
        AtomicFile.replace(file, RingWriter.toBytes(this));
    }

    /** The partition of a name, given the hex MD5 of its salted path. */
    public int partition(String hashHex) {
        return partitionOf(HexFormat.fromHexDigits(hashHex, 0, 8));
    }

    public int partitionCount() {
        return 1 << partPower;
    }

    /** The average over all partitions: at 3.25, a quarter of them have a fourth replica. */
    public double replicaCount() {
        return rows.length - 1 + (double) rows[rows.length - 1].length / partitionCount();
    }

    /** Every device, in order of id. Ids may have gaps. */
    public List<Device> devices() {
        return devices;
    }

    /** The devices that should hold a partition, each once. A device's place in the list is its fragment index. */
    public List<Device> primaries(int partition) {
        Objects.checkIndex(partition, partitionCount());
        List<Device> primaries = new ArrayList<>(rows.length);
        for (int replica = 0; replica < rows.length && partition < rows[replica].length; replica++) {
            if (!repeatsEarlierReplica(replica, partition)) {
                primaries.add(device(rows[replica][partition]));
            }
        }
        return Collections.unmodifiableList(primaries);
    }

    /** The devices that stand in for a partition's primaries, in Swift's order, found as they are asked for. */
    public Iterator<Device> handoffs(int partition) {
        return new Handoffs(this, partition);
    }

    /** Present while Swift is raising the partition power. */
    public OptionalInt nextPartPower() {
        return nextPartPower;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return this == other
                || (other instanceof Ring that
                        && version.equals(that.version)
                        && nextPartPower.equals(that.nextPartPower)
                        && devicesById.equals(that.devicesById)
                        && Arrays.deepEquals(rows, that.rows));
    }

    @Override
    public int hashCode() {
        return Objects.hash(version, partPower, devices.size());
    }

    int partPower() {
        return partPower;
    }

    int partitionOf(int leadingHashBits) {
        return (int) (Integer.toUnsignedLong(leadingHashBits) >>> (Integer.SIZE - partPower));
    }

    List<@Nullable Device> devicesById() {
        return devicesById;
    }

    char[][] rows() {
        return rows;
    }

    OptionalLong version() {
        return version;
    }

    FailureDomains domains() {
        return domains;
    }

    Device device(int id) {
        Device device = id < devicesById.size() ? devicesById.get(id) : null;
        if (device == null) {
            throw new IllegalArgumentException("it assigns partitions to device " + id + ", which it does not list");
        }
        return device;
    }

    private boolean repeatsEarlierReplica(int replica, int partition) {
        for (int earlier = 0; earlier < replica; earlier++) {
            if (rows[earlier][partition] == rows[replica][partition]) {
                return true;
            }
        }
        return false;
    }

    private List<Device> assignedDevices() {
        var assigned = new BitSet();
        for (char[] row : rows) {
            for (char id : row) {
                assigned.set(id);
            }
        }
        return assigned.stream().mapToObj(this::device).toList();
    }

    private static List<Device> presentDevices(List<@Nullable Device> devicesById) {
        List<Device> present = new ArrayList<>();
        for (int id = 0; id < devicesById.size(); id++) {
            Device device = devicesById.get(id);
            if (device != null) {
                if (device.id() != id) {
                    throw new IllegalArgumentException("it lists device " + device.id() + " in place " + id);
                }
                present.add(device);
            }
        }
        return List.copyOf(present);
    }

    private static void checkRowLengths(int partPower, char[][] rows) {
        if (partPower < 0 || partPower > MAX_PART_POWER) {
            throw new IllegalArgumentException("its partition power is not from 0 to " + MAX_PART_POWER);
        }
        int partitions = 1 << partPower;
        if (rows.length == 0
                || rows[rows.length - 1].length > partitions
                || Arrays.stream(rows, 0, Math.max(1, rows.length - 1)).anyMatch(row -> row.length != partitions)) {
            throw new IllegalArgumentException("its table does not cover " + partitions + " partitions");
        }
    }

    /** Every place that a device has in the table, in order: its partition times 65,536, plus its row. */
    public long[] assignmentsOf(Device device) {
        LongStream.Builder found = LongStream.builder();
        for (int row = 0; row < rows.length; row++) {
            for (int partition = 0; partition < rows[row].length; partition++) {
                if (rows[row][partition] == device.id()) {
                    found.add((long) partition << Character.SIZE | row);
                }
            }
        }
        return found.build().sorted().toArray();
    }

    /** Of one of {@link #assignmentsOf}. */
    public static int partitionIn(long assignment) {
        return (int) (assignment >> Character.SIZE);
    }
}
