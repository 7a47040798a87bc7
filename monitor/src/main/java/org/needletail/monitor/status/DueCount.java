package org.needletail.monitor.status;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.cluster.queue.QueueClient;
import org.needletail.lifepoints.LifepointQueue;
import org.needletail.monitor.status.ClusterStatus.Due;

/** Counts the lifepoint queue's entries up to the present, oldest first, until it has seen enough. */
final class DueCount {
    private static final int MAX_ENTRIES = 10_000;
    private static final int MAX_CONTAINERS = 128;

    private final QueueClient queue;
    private final long now;
    private long count;
    private long oldest;
    private int containers;
    private boolean capped;

    private DueCount(QueueClient queue, long now) {
        this.queue = queue;
        this.now = now;
        oldest = now;
    }

    static Due of(QueueClient queue, Instant now) {
        var tally = new DueCount(queue, now.getEpochSecond());
        try {
            queue.containers(tally::countContainers);
            return tally.due(null);
        } catch (IOException e) {
            return tally.due(e.getMessage());
        }
    }

    private Due due(@Nullable String error) {
        return new Due(count, now - oldest, capped, error);
    }

    private boolean countContainers(List<ListingEntry> page) throws IOException {
        for (ListingEntry container : page) {
            if (LifepointQueue.dayOf(container.name()).orElse(Long.MAX_VALUE) > now) {
                return false;
            }
            capped |= count >= MAX_ENTRIES || ++containers > MAX_CONTAINERS;
            if (capped) {
                return false;
            }
            queue.entries(container.name(), ListQuery.ALL.before(ExpiryQueue.format(now + 1)), this::countEntries);
        }
        return true;
    }

    private boolean countEntries(List<ListingEntry> page) {
        capped = count >= MAX_ENTRIES;
        if (capped) {
            return false;
        }
        for (ListingEntry entry : page) {
            LifepointQueue.Item.parse(entry.name()).ifPresent(item -> {
                count++;
                oldest = Math.min(oldest, item.due());
            });
        }
        return true;
    }
}
