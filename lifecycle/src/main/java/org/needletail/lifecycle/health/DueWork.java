package org.needletail.lifecycle.health;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.Agenda;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.ExpiryQueue;
import org.needletail.cluster.Fanout;
import org.needletail.cluster.LocalDevices;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.lifepoints.Address;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Section;
import org.needletail.lifecycle.queue.QueueClient;
import org.needletail.transport.HttpError;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Goes through the agenda up to the present. An entry is its first primary's to see to, and once overdue any primary's. */
final class DueWork {
    private static final Logger LOG = LoggerFactory.getLogger(DueWork.class);

    private final Cluster cluster;
    private final InstantSource clock;
    private final LocalDevices local;
    private final Agenda agenda;
    private final QueueClient queue;
    private final Checkup checkup;
    private final int concurrency;
    private final Duration overdueAfter;

    /** Throws if it has to be tried again. */
    interface Checkup {
        void run(Address address) throws IOException;
    }

    DueWork(Section conf, Environment environment, NodeClient nodes, LocalDevices local, Checkup checkup) {
        cluster = environment.cluster();
        clock = environment.clock();
        agenda = new Agenda(cluster.conf());
        queue = new QueueClient(environment, nodes, agenda.account());
        this.local = local;
        this.checkup = checkup;
        concurrency = conf.integer("concurrency", 4, 1, 1000);
        overdueAfter = conf.seconds("overdue_after", 300);
    }

    void run() throws IOException {
        Instant now = clock.instant();
        for (String marker = ""; ; ) {
            List<JsonNode> page = queue.containers(marker);
            for (JsonNode row : page) {
                marker = row.path("name").asText();
                long day = Agenda.dayOf(marker).orElse(Long.MAX_VALUE);
                if (day > now.getEpochSecond()) {
                    return;
                }
                visit(marker, now, Agenda.isOver(day, now));
            }
            if (queue.isLast(page)) {
                return;
            }
        }
    }

    private void visit(String container, Instant now, boolean isOver) throws InterruptedIOException {
        try {
            String end = ExpiryQueue.format(now.getEpochSecond() + 1);
            List<JsonNode> page = queue.entries(container, "", end);
            if (page.isEmpty() && isOver) {
                queue.removeContainer(container);
            }
            while (!page.isEmpty()) {
                work(container, page, now);
                page = queue.isLast(page)
                        ? List.of()
                        : queue.entries(container, page.getLast().path("name").asText(), end);
            }
        } catch (InterruptedIOException stopping) {
            throw stopping;
        } catch (IOException e) {
            LOG.warn("Leaving part of the agenda for the next pass: {}", e.getMessage());
        }
    }

    private void work(String container, List<JsonNode> page, Instant now) throws InterruptedIOException {
        // In an order of its own, so that the primaries share a backlog out among them.
        List<JsonNode> rows = new ArrayList<>(page);
        Collections.shuffle(rows);
        try (var running = new Fanout<Boolean>(_ -> {})) {
            for (JsonNode row : rows) {
                var entry = new ObjectName(
                        agenda.account(), container, row.path("name").asText());
                Optional<Address> own = Agenda.Item.parse(entry.object()).flatMap(item -> addressIfOwn(item, now));
                if (own.isPresent() && running.pending() >= concurrency) {
                    var _ = running.next();
                }
                // The row as it was listed: one that is entered again meanwhile must stay.
                Timestamp listed = Timestamp.of(
                        LocalDateTime.parse(row.path("last_modified").asText()).toInstant(ZoneOffset.UTC));
                own.ifPresent(address -> running.start(() -> settle(address, entry, new Timestamp(listed.ticks(), 1))));
            }
            var _ = running.gather(_ -> false, Duration.ZERO);
        }
    }

    private Optional<Address> addressIfOwn(Agenda.Item item, Instant now) {
        boolean overdue = Instant.ofEpochSecond(item.due()).plus(overdueAfter).isBefore(now);
        return cluster.conf()
                .policies()
                .byIndex(item.policy())
                .filter(cluster::hasRingFor)
                .filter(policy -> cluster.placeObject(policy, item.name()).primaries().stream()
                        .limit(overdue ? Long.MAX_VALUE : 1)
                        .anyMatch(local::isLocal))
                .map(policy -> new Address(policy, item.name()));
    }

    private boolean settle(Address address, ObjectName entry, Timestamp tombstone) {
        try {
            checkup.run(address);
            return queue.remove(entry, tombstone);
        } catch (IOException | HttpError e) {
            LOG.warn("Leaving {} for the next pass: {}", address, e.getMessage());
            return false;
        }
    }
}
