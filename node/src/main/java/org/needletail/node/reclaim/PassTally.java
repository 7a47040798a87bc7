package org.needletail.node.reclaim;

import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** What one pass of repair finds in one data folder of one device, from any number of threads. */
public final class PassTally {
    private static final int MAX_EXAMPLES = 10;

    private record Example(int copies, String name) {}

    final SyncFiles.Key key;
    final double startedAt;

    /** The partitions that may still hold a tombstone that a primary lacks, or data that belongs elsewhere. */
    final Set<Integer> unsettled = ConcurrentHashMap.newKeySet();

    private final LongAdder checked = new LongAdder();
    private final LongAdder outOfSync = new LongAdder();
    private final LongAdder handoffs = new LongAdder();
    private final ConcurrentSkipListSet<Example> worst =
            new ConcurrentSkipListSet<>(Comparator.comparingInt(Example::copies).thenComparing(Example::name));

    PassTally(SyncFiles.Key key, double startedAt) {
        this.key = key;
        this.startedAt = startedAt;
    }

    public void inSync() {
        checked.increment();
    }

    /** {@code copies} counts the primaries that are known to have all that is here. */
    public void outOfSync(String name, int copies) {
        checked.increment();
        outOfSync.increment();
        worst.add(new Example(copies, name));
        if (worst.size() > MAX_EXAMPLES) {
            var _ = worst.pollLast();
        }
    }

    /** Something that belongs elsewhere is still here. */
    public void handoffLeft() {
        handoffs.increment();
    }

    /** Holds the device's watermark where it was, until a later pass gets through this partition. */
    public void holdBack(int partition) {
        unsettled.add(partition);
    }

    RepairReport report(@Nullable Double syncedAt) {
        List<Example> examples = List.copyOf(worst);
        return new RepairReport(
                key.disk().name(),
                key.folder(),
                startedAt,
                checked.sum(),
                outOfSync.sum(),
                examples.isEmpty() ? null : examples.getFirst().copies,
                handoffs.sum(),
                examples.stream().map(Example::name).toList(),
                syncedAt);
    }
}
