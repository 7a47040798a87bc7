package org.needletail.monitor.status;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Agenda;
import org.needletail.cluster.ExpiryQueue;
import org.needletail.lifecycle.queue.QueueClient;
import org.needletail.monitor.status.ClusterStatus.Due;

/** Counts the agenda's entries up to the present, oldest first, until it has seen enough. */
final class DueCount {
    private static final int MAX_ENTRIES = 10_000;
    private static final int MAX_CONTAINERS = 128;

    private final QueueClient queue;
    private final long now;
    private long count;
    private long oldest;

    private DueCount(QueueClient queue, long now) {
        this.queue = queue;
        this.now = now;
        oldest = now;
    }

    static Due of(QueueClient queue, Instant now) {
        var tally = new DueCount(queue, now.getEpochSecond());
        try {
            return tally.due(!tally.countAll(), null);
        } catch (IOException e) {
            return tally.due(false, e.getMessage());
        }
    }

    private Due due(boolean capped, @Nullable String error) {
        return new Due(count, now - oldest, capped, error);
    }

    /** Tells whether it came to the end. */
    private boolean countAll() throws IOException {
        List<JsonNode> page = queue.containers("");
        List<String> begun = page.stream()
                .map(row -> row.path("name").asText())
                .filter(name -> Agenda.dayOf(name).orElse(Long.MAX_VALUE) <= now)
                .toList();
        for (String container : begun.subList(0, Math.min(begun.size(), MAX_CONTAINERS))) {
            for (String marker = ""; marker != null; ) {
                if (count >= MAX_ENTRIES) {
                    return false;
                }
                marker = countPage(container, marker);
            }
        }
        return begun.size() <= MAX_CONTAINERS && (queue.isLast(page) || begun.size() < page.size());
    }

    /** Gives the marker of the next page, if there may be one. */
    private @Nullable String countPage(String container, String marker) throws IOException {
        List<JsonNode> rows = queue.entries(container, marker, ExpiryQueue.format(now + 1));
        for (JsonNode row : rows) {
            Agenda.Item.parse(row.path("name").asText()).ifPresent(item -> {
                count++;
                oldest = Math.min(oldest, item.due());
            });
        }
        return queue.isLast(rows) ? null : rows.getLast().path("name").asText();
    }
}
