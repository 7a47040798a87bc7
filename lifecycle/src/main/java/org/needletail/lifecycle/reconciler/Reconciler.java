package org.needletail.lifecycle.reconciler;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.math.BigInteger;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.cluster.queue.MisplacedObject;
import org.needletail.cluster.queue.QueueClient;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.Timestamp;
import org.needletail.common.Urls;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.tasks.TaskGroup;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** {@code container-reconciler}: drains the queue that container replicators fill. Any number may run, Swift's among them. */
public final class Reconciler {
    public static final String NAME = "container-reconciler";

    private static final Logger LOG = LoggerFactory.getLogger(Reconciler.class);

    private final Cluster cluster;
    private final InstantSource clock;
    private final QueueClient queue;
    private final PolicyMover mover;
    private final Duration reclaimAge;
    private final int concurrency;
    private final int shares;
    private final int ownShare;

    private Reconciler(ConfFile file, Environment environment) {
        Section conf = file.section(NAME);

        cluster = environment.cluster();
        clock = environment.clock();
        // Swift's reconciler writes through a proxy of its own, whose section names the expiry queue.
        Layers layers = Layers.open(
                environment,
                new NodeClient(environment, conf, 10),
                new ExpiryQueue(cluster.conf(), file.section("app:proxy-server")));
        queue = new QueueClient(environment, layers.containers(), MisplacedObject.ACCOUNT);
        mover = new PolicyMover(environment, layers);
        reclaimAge = conf.seconds("reclaim_age", 604_800);
        concurrency = conf.integer("concurrency", 1, 1, 1024);
        shares = Math.max(1, conf.integer("processes", 0, 0, Integer.MAX_VALUE));
        ownShare = conf.integer("process", 0, 0, shares - 1);
    }

    public static Daemon daemon(ConfFile file, Environment environment) {
        return new Daemon(NAME, file.section(NAME).seconds("interval", 30), new Reconciler(file, environment)::pass);
    }

    private void pass() throws IOException {
        // The account hears of a new container only when an updater has passed.
        String current = MisplacedObject.containerFor(Timestamp.of(clock.instant()));
        drain(current);
        queue.containers(page -> {
            for (ListingEntry container : page) {
                if (!container.name().equals(current)) {
                    drain(container.name());
                }
            }
            return true;
        });
    }

    private void drain(String container) throws InterruptedIOException {

        try {
            queue.entries(container, ListQuery.ALL, page -> {
                if (page.isEmpty()
                        && Timestamp.tryParse(container).filter(this::isOverdue).isPresent()) {
                    queue.removeContainer(container);
                }
                work(container, page);
                return true;
            });
        } catch (InterruptedIOException stopping) {
            throw stopping;
        } catch (IOException e) {
            LOG.warn("Leaving misplaced objects for the next pass: {}", e.getMessage());
        }
    }

    private void work(String container, List<ListingEntry> page) throws IOException {
        try (var moves = new TaskGroup(concurrency)) {
            for (ListingEntry row : page) {
                Optional<QueueEntry> entry = QueueEntry.parse(container, row);
                if (entry.isEmpty()) {
                    LOG.warn(
                            "Skipping {} in {}/{}, which names no misplaced object",
                            Urls.quote(row.name()),
                            MisplacedObject.ACCOUNT,
                            container);
                } else if (isOwn(entry.get())) {
                    moves.start(() -> Daemon.attempt(NAME, entry.get().object().name(), () -> settle(entry.get())));
                }
            }
            moves.finish();
        }
    }

    /** Shared out as Swift does it, so that both kinds can be among the processes. */
    private boolean isOwn(QueueEntry entry) {
        String hash = cluster.conf().hasher().hash(entry.object().name().path());
        return new BigInteger(hash, 16).mod(BigInteger.valueOf(shares)).intValue() == ownShare;
    }

    private void settle(QueueEntry entry) throws IOException {
        mover.settle(entry, isOverdue(entry.writtenAt()));
        queue.remove(entry.row(), entry.doneAt());
    }

    private boolean isOverdue(Timestamp time) {
        return time.toInstant().plus(reclaimAge).isBefore(clock.instant());
    }
}
