package org.needletail.lifecycle.reconciler;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.math.BigInteger;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Broadcast;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.Fanout;
import org.needletail.cluster.MisplacedObject;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Placement;
import org.needletail.common.Timestamp;
import org.needletail.common.Urls;
import org.needletail.common.conf.Section;
import org.needletail.common.daemon.Daemon;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** {@code container-reconciler}: drains the queue that container replicators fill. Any number may run, Swift's among them. */
public final class Reconciler {
    public static final String NAME = "container-reconciler";

    private static final Logger LOG = LoggerFactory.getLogger(Reconciler.class);
    private static final String QUEUE = "/" + MisplacedObject.ACCOUNT;

    private final Cluster cluster;
    private final InstantSource clock;
    private final Api api;
    private final Broadcast broadcast;
    private final Mover mover;
    private final Duration reclaimAge;
    private final int concurrency;
    private final int shares;
    private final int ownShare;

    private Reconciler(Section conf, Environment environment, Handler internal) {
        var nodes = new NodeClient(environment, conf, 10);
        cluster = environment.cluster();
        clock = environment.clock();
        api = new Api(internal, cluster.conf().constraints().validApiVersions().getFirst());
        broadcast = new Broadcast(nodes);
        mover = new Mover(cluster, nodes, api);
        reclaimAge = conf.seconds("reclaim_age", 604_800);
        concurrency = conf.integer("concurrency", 1, 1, 1024);
        shares = Math.max(1, conf.integer("processes", 0, 0, Integer.MAX_VALUE));
        ownShare = conf.integer("process", 0, 0, shares - 1);
    }

    /** {@code internal} is the API without a login or filters. */
    public static Daemon daemon(Section conf, Environment environment, Handler internal) {
        return new Daemon(NAME, conf.seconds("interval", 30), new Reconciler(conf, environment, internal)::pass);
    }

    private void pass() throws IOException {
        // The account hears of a new container only when an updater has passed.
        String current = MisplacedObject.containerFor(Timestamp.of(clock.instant()));
        drain(current);
        for (List<JsonNode> page = api.list(QUEUE, "");
                !page.isEmpty();
                page = api.list(QUEUE, nameOf(page.getLast()))) {
            for (JsonNode container : page) {
                if (!nameOf(container).equals(current)) {
                    drain(nameOf(container));
                }
            }
        }
    }

    private void drain(String container) throws InterruptedIOException {
        String path = QUEUE + "/" + container;
        try {
            List<JsonNode> page = api.list(path, "");
            if (page.isEmpty()
                    && Timestamp.tryParse(container).filter(this::isOverdue).isPresent()) {
                var _ = api.call(api.request("DELETE", path));
            }
            for (; !page.isEmpty(); page = api.list(path, nameOf(page.getLast()))) {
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
                            QUEUE,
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
            return remove(entry);
        } catch (IOException e) {
            LOG.warn(
                    "{} stays in the wrong policy until the next pass: {}",
                    entry.object().name(),
                    e.getMessage());
            return false;
        }
    }

    private boolean remove(QueueEntry entry) throws IOException {
        Placement queue =
                cluster.placeContainer(MisplacedObject.ACCOUNT, entry.row().container());
        var row = new Placement(entry.row().path(), queue.ring(), queue.partition(), queue.primaries());
        List<Headers> headers = Broadcast.headersFor(
                row, new Headers().set(Backend.TIMESTAMP, entry.doneAt().internal()));
        return broadcast.send("DELETE", row, headers, headers.size()).isSuccess();
    }

    private boolean isOverdue(Timestamp time) {
        return time.toInstant().plus(reclaimAge).isBefore(clock.instant());
    }

    private static String nameOf(JsonNode row) {
        return row.path("name").asText();
    }
}
