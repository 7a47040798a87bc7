package org.needletail.ring.builder;

import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalDouble;
import java.util.OptionalLong;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.function.BiFunction;
import java.util.function.IntPredicate;
import org.needletail.common.conf.ConfigException;
import org.needletail.ring.AtomicFile;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;

/**
 * Keeps a ring's devices and assigns its partitions to them. A request that makes no sense changes nothing and throws
 * {@link ConfigException}. Not safe for several threads.
 */
public final class RingBuilder {
    private final BuilderState state;
    private final InstantSource clock;

    /** Begins a ring of 2^partPower partitions, each of which rests for minPartHours after a move. */
    public RingBuilder(int partPower, double replicas, int minPartHours, InstantSource clock) {
        this(new BuilderState(partPower, replicas), clock);
        setMinPartHours(minPartHours);
    }

    private RingBuilder(BuilderState state, InstantSource clock) {
        this.state = state;
        this.clock = clock;
    }

    /** Reads a builder file, ours or Swift's. One named {@code layouts.builder} always {@link #spreadPrefixes}. */
    public static RingBuilder load(Path file, InstantSource clock) {
        var builder = new RingBuilder(BuilderReader.read(file), clock);
        BuilderState state = builder.state;
        if (isForLayouts(file) && !state.spreadsPrefixes) {
            state.spreadsPrefixes = true;
            if (!state.table.isEmpty()) {
                // Swift saved it last, and measured only the full width.
                state.dispersion = OptionalDouble.of(builder.dispersion().percent());
            }
        }
        return builder;
    }

    static boolean isForLayouts(Path file) {
        return file.endsWith("layouts.builder");
    }

    /** Replaces the file atomically and durably. */
    public void save(Path file) throws IOException {
        if (state.id == null) {
            state.id = UUID.randomUUID().toString().replace("-", "");
        }
        AtomicFile.replace(file, BuilderWriter.toBytes(state));
    }

    /**
     * Makes this the builder of a ring whose users each take the first few devices of a partition. Every rebalance then
     * spreads and balances each such prefix as it would a ring of that many replicas. The builder file keeps the mode.
     */
    public void spreadPrefixes() {
        checkWidth(state.replicas);
        state.spreadsPrefixes = true;
    }

    /** Adds a device, which gets partitions at the next rebalance. The id -1 stands for the lowest free one. */
    public void add(Device device) {
        enrol(device);
    }

    /**
     * Drops the removed devices, and moves replicas towards the weights and the widest spread. The same builder, time
     * and seed give the same ring.
     *
     * @return how many replicas got a new device
     */
    public int rebalance(long seed) {
        requireSteadyPartPower();
        if (state.spreadsPrefixes) {
            checkWidth(state.replicas);
        }
        var tree = new TierTree(state.roster.staying());
        requireEnoughDevices(tree);
        long now = now();
        Set<Integer> dropped = state.roster.dropLeaving();
        state.loadedDevices.keySet().removeAll(dropped);
        Assignment old = state.table.resized(state.replicas);
        vacateLostAndDoubled(old);
        IntPredicate settled = partition -> state.ages.isSettled(partition, state.minPartHours, now);
        var random = new SplittableRandom(seed);
        state.table = state.spreadsPrefixes
                ? PrefixRebalancer.rebalance(tree, state.overload, old, settled, random)
                : Rebalancer.rebalance(tree, state.overload, old, settled, random);
        state.devicesChanged = false;
        recordDispersion();
        return recordMoves(old, now);
    }

    /** The ring as of the last rebalance, with the devices as they are now. */
    public Ring ring() {
        requireRebalanced();
        return new Ring(
                state.partPower,
                state.roster.byId(),
                state.table.rows(),
                state.nextPartPower,
                OptionalLong.of(state.version));
    }

    BuilderState state() {
        return state;
    }

    /** Adds a device, and returns it with its id. */
    Device enrol(Device device) {
        requireSteadyPartPower();
        Device added = state.roster.add(device);
        noteDeviceChange();
        return added;
    }

    void remove(int id) {
        requireSteadyPartPower();
        state.roster.markForRemoval(id);
        noteDeviceChange();
    }

    void setWeight(int id, double weight) {
        state.roster.setWeight(id, weight);
        noteDeviceChange();
    }

    void setReplicas(double replicas) {
        BuilderState.checkSize(state.partPower, replicas);
        if (state.spreadsPrefixes) {
            checkWidth(replicas);
        }
        state.devicesChanged |= (int) (replicas * state.partitions()) != (int) (state.replicas * state.partitions());
        state.replicas = replicas;
    }

    void setOverload(double overload) {
        if (!(overload >= 0 && Double.isFinite(overload))) {
            throw new ConfigException(
                    "the overload " + overload + " is out of range; give 0 or more, as in 0.1 or 10%");
        }
        state.overload = overload;
    }

    void setMinPartHours(int hours) {
        if (hours < 0 || hours > MoveAges.OLDEST) {
            throw new ConfigException(
                    "min_part_hours " + hours + " is out of range; give a number from 0 to " + MoveAges.OLDEST);
        }
        state.minPartHours = hours;
    }

    void pretendMinPartHoursPassed() {
        state.ages.forget();
    }

    long secondsUntilSettled() {
        return state.ages.secondsLeft(state.minPartHours, now());
    }

    /** Of the worst prefix. */
    Balance balance() {
        return Collections.max(balances(), Comparator.comparingDouble(Balance::worst));
    }

    /** For each prefix that counts, widest first. In an ordinary ring only the whole does. */
    List<Balance> balances() {
        return measure((table, replicas) -> new Balance(state.roster.all(), table, replicas));
    }

    /** Of the worst prefix. */
    Dispersion dispersion() {
        return worst(dispersions());
    }

    /** For each prefix that counts, widest first. */
    List<Dispersion> dispersions() {
        requireRebalanced();
        var tree = new TierTree(state.roster.all());
        return measure((table, replicas) -> new Dispersion(tree, table, replicas));
    }

    void recordDispersion() {
        List<Dispersion> dispersions = dispersions();
        state.dispersion = OptionalDouble.of(worst(dispersions).percent());
        state.dispersionGraph = dispersions.getFirst().graph();
        state.version++;
    }

    double requiredOverload() {
        var tree = new TierTree(state.roster.staying());
        requireEnoughDevices(tree);
        return Collections.max(measure((_, replicas) -> new Shares(tree, replicas).requiredOverload()));
    }

    /** Checks what loading does not: that the table is filled, and no device holds a partition twice. */
    void validate() {
        requireRebalanced();
        Assignment table = state.table;
        for (int partition = 0; partition < table.partitions(); partition++) {
            for (int replica = 0; replica < table.replicas(partition); replica++) {
                int id = table.get(partition, replica);
                if (table.find(partition, id) < replica) {
                    throw new ConfigException("partition " + partition + " has two replicas on device " + id
                            + "; run `rebalance --force`");
                }
            }
        }
    }

    private <T> List<T> measure(BiFunction<Assignment, Double, T> gauge) {
        List<T> measures = new ArrayList<>();
        measures.add(gauge.apply(state.table, state.replicas));
        for (int width = (int) Math.ceil(state.replicas) - 1; state.spreadsPrefixes && width > 0; width--) {
            measures.add(gauge.apply(state.table.prefix(width), (double) width));
        }
        return measures;
    }

    private static Dispersion worst(List<Dispersion> dispersions) {
        return Collections.max(dispersions, Comparator.comparingDouble(Dispersion::percent));
    }

    /** These entries stand for no data of their own, so nothing is gained by making them wait. */
    private void vacateLostAndDoubled(Assignment table) {
        for (int partition = 0; partition < table.partitions(); partition++) {
            for (int replica = 0; replica < table.replicas(partition); replica++) {
                int id = table.get(partition, replica);
                if (!state.roster.has(id) || table.find(partition, id) < replica) {
                    table.set(partition, replica, Assignment.NONE);
                }
            }
        }
    }

    private int recordMoves(Assignment old, long now) {
        int moved = 0;
        for (int partition = 0; partition < old.partitions(); partition++) {
            for (int replica = 0; replica < old.replicas(partition); replica++) {
                if (old.get(partition, replica) != state.table.get(partition, replica)) {
                    if (moved++ == 0) {
                        state.ages.recount(now);
                    }
                    state.ages.reset(partition);
                }
            }
        }
        return moved;
    }

    private void noteDeviceChange() {
        state.devicesChanged = true;
        state.version++;
    }

    private long now() {
        return clock.instant().getEpochSecond();
    }

    private void checkWidth(double replicas) {
        if (replicas != Math.rint(replicas) || replicas > PrefixSpread.MAX_WIDTH) {
            throw new ConfigException("a ring of layouts cannot have " + replicas
                    + " replicas; give a whole number up to " + PrefixSpread.MAX_WIDTH);
        }
        int width = state.table.rows().size();
        if (replicas < width) {
            throw new ConfigException("a ring of layouts cannot be narrowed: objects stored on more than "
                    + (int) replicas + " devices would be stranded; set the replicas to " + width + " or more");
        }
    }

    private void requireEnoughDevices(TierTree tree) {
        int devices = tree.root.weightedDevices();
        if (devices < state.replicas) {
            throw new ConfigException(state.replicas + " replicas need " + (int) Math.ceil(state.replicas)
                    + " devices with weight, and the builder has " + devices + "; add devices, or lower the replicas");
        }
    }

    private void requireRebalanced() {
        if (state.table.isEmpty()) {
            throw new ConfigException("the builder has assigned no partitions yet; run `rebalance` first");
        }
    }

    private void requireSteadyPartPower() {
        if (state.nextPartPower.isPresent()) {
            throw new ConfigException("the partition power is being raised; finish that first, with "
                    + "`swift-ring-builder BUILDER finish_increase_partition_power`");
        }
    }
}
