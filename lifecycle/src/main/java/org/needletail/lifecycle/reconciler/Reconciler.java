package org.needletail.lifecycle.reconciler;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.math.BigInteger;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.ExpiryQueue;
import org.needletail.cluster.Fanout;
import org.needletail.cluster.MisplacedObject;
import org.needletail.cluster.NodeClient;
import org.needletail.common.Timestamp;
import org.needletail.common.Urls;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.common.daemon.Daemon;
import org.needletail.lifecycle.queue.QueueClient;
import org.needletail.transport.HttpError;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** {@code container-reconciler}: drains the queue that container replicators fill. Any number may run, Swift's among them. */
public final class Reconciler {
    public static final String NAME = "container-reconciler";

    private static final Logger LOG = LoggerFactory.getLogger(Reconciler.class);

    private final Cluster cluster;
    private final InstantSource clock;
    private final QueueClient queue;
    private final Mover mover;
    private final Duration reclaimAge;
    private final int concurrency;
    private final int shares;
    private final int ownShare;

    private Reconciler(ConfFile file, Environment environment) {
        Section conf = file.section(NAME);
        var nodes = new NodeClient(environment, conf, 10);
        cluster = environment.cluster();
        clock = environment.clock();
        queue = new QueueClient(environment, nodes, MisplacedObject.ACCOUNT);
        // Swift's reconciler writes through a proxy of its own, whose section names the expiry queue.
        mover = new Mover(environment, nodes, new ExpiryQueue(cluster.conf(), file.section("app:proxy-server")));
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
        for (List<JsonNode> page = queue.containers("");
                !page.isEmpty();
                page = queue.containers(nameOf(page.getLast()))) {
            for (JsonNode container : page) {
                if (!nameOf(container).equals(current)) {
                    drain(nameOf(container));
                }
            }
        }
    }

    private void drain(String container) throws InterruptedIOException {

        try {
            List<JsonNode> page = queue.entries(container, "");
            if (page.isEmpty()
                    && Timestamp.tryParse(container).filter(this::isOverdue).isPresent()) {
                queue.removeContainer(container);
            }
            for (; !page.isEmpty(); page = queue.entries(container, nameOf(page.getLast()))) {
                work(container, page);
            }
        } catch (InterruptedIOException stopping) {
            throw stopping;
        } catch (IOException e) {
            LOG.warn("Leaving misplaced objects for the next pass: {}", e.getMessage());
        }
    }

    private void work(String container, List<JsonNode> page) throws InterruptedIOException {
        try (var moves = new Fanout<Boolean>(_ -> {})) {
            for (JsonNode row : page) {
                Optional<QueueEntry> entry = QueueEntry.parse(container, row);
                if (entry.isEmpty()) {
                    LOG.warn(
                            "Passing over {} in {}/{}, which names no misplaced object",
                            Urls.quote(nameOf(row)),
                            MisplacedObject.ACCOUNT,
                            container);
                } else if (isOwn(entry.get())) {
                    moves.start(() -> settle(entry.get()));
                    var _ = moves.pending() < concurrency ? null : moves.next();
                }
            }
            var _ = moves.gather(_ -> false, Duration.ZERO);
        }
    }

    /** Shared out as Swift does it, so that both kinds can be among the processes. */
    private boolean isOwn(QueueEntry entry) {
        String hash = cluster.conf().hasher().hash(entry.object().name().path());
        return new BigInteger(hash, 16).mod(BigInteger.valueOf(shares)).intValue() == ownShare;
    }

    private boolean settle(QueueEntry entry) {
        try {
            mover.settle(entry, isOverdue(entry.writtenAt()));
            return queue.remove(entry.row(), entry.doneAt());
        } catch (IOException | HttpError e) {
            LOG.warn(
                    "{} stays in the wrong policy until the next pass: {}",
                    entry.object().name(),
                    e.getMessage());
            return false;
        }
    }

    private boolean isOverdue(Timestamp time) {
        return time.toInstant().plus(reclaimAge).isBefore(clock.instant());
    }

    private static String nameOf(JsonNode row) {
        return row.path("name").asText();
    }
}
