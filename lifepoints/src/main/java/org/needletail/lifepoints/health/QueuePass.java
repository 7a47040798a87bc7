package org.needletail.lifepoints.health;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.cluster.queue.QueueClient;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Section;
import org.needletail.lifepoints.LifepointQueue;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.server.LocalDevices;
import org.needletail.node.tasks.TaskGroup;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Goes through the queue up to the present. An entry is its first primary's to see to, and once overdue any primary's. */
final class QueuePass {
    private static final Logger LOG = LoggerFactory.getLogger(QueuePass.class);

    private final Cluster cluster;
    private final InstantSource clock;
    private final LocalDevices local;
    private final LifepointQueue names;
    private final QueueClient queue;
    private final Checkup checkup;
    private final int concurrency;
    private final Duration overdueAfter;

    /** Throws if it has to be tried again. */
    interface Checkup {
        void run(ObjectKey key) throws IOException;
    }

    QueuePass(Section conf, Environment environment, ContainerLayer containers, LocalDevices local, Checkup checkup) {
        cluster = environment.cluster();
        clock = environment.clock();
        names = new LifepointQueue(cluster.conf());
        queue = new QueueClient(environment, containers, names.account());
        this.local = local;
        this.checkup = checkup;
        concurrency = conf.integer("concurrency", 4, 1, 1000);
        overdueAfter = conf.seconds("overdue_after", 300);
    }

    void run() throws IOException {
        Instant now = clock.instant();
        queue.containers(page -> {
            for (ListingEntry container : page) {
                long day = LifepointQueue.dayOf(container.name()).orElse(Long.MAX_VALUE);
                if (day > now.getEpochSecond()) {
                    return false;
                }
                visit(container.name(), now, LifepointQueue.isOver(day, now));
            }
            return true;
        });
    }

    private void visit(String container, Instant now, boolean isOver) throws InterruptedIOException {
        try {
            queue.entries(container, ListQuery.ALL.before(ExpiryQueue.format(now.getEpochSecond() + 1)), page -> {
                if (page.isEmpty() && isOver) {
                    queue.removeContainer(container);
                }
                work(container, page, now);
                return true;
            });
        } catch (InterruptedIOException stopping) {
            throw stopping;
        } catch (IOException e) {
            LOG.warn("Leaving part of the queue for the next pass: {}", e.getMessage());
        }
    }

    private void work(String container, List<ListingEntry> page, Instant now) throws IOException {
        // In an order of its own, so that the primaries share a backlog out among them.
        List<ListingEntry> rows = new ArrayList<>(page);
        Collections.shuffle(rows);
        try (var running = new TaskGroup(concurrency)) {
            for (ListingEntry row : rows) {
                Optional<ObjectKey> own = LifepointQueue.Item.parse(row.name()).flatMap(item -> keyIfOwn(item, now));
                if (own.isPresent()) {
                    running.start(() ->
                            Daemon.attempt(HealthProcessor.NAME, own.get(), () -> settle(own.get(), container, row)));
                }
            }
            running.finish();
        }
    }

    private Optional<ObjectKey> keyIfOwn(LifepointQueue.Item item, Instant now) {
        boolean overdue = Instant.ofEpochSecond(item.due()).plus(overdueAfter).isBefore(now);
        return cluster.conf()
                .policies()
                .byIndex(item.policy())
                .filter(cluster::hasRingFor)
                .filter(policy -> cluster.placeObject(policy, item.name()).primaries().stream()
                        .limit(overdue ? Long.MAX_VALUE : 1)
                        .anyMatch(local::isLocal))
                .map(policy -> new ObjectKey(policy, item.name()));
    }

    private void settle(ObjectKey key, String container, ListingEntry row) throws IOException {
        checkup.run(key);
        // The row as it was listed: one that is entered again meanwhile must stay.
        queue.remove(
                new ObjectName(names.account(), container, row.name()),
                new Timestamp(row.lastModified().ticks(), 1));
    }
}
