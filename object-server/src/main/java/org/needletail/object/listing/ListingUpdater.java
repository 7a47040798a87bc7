package org.needletail.object.listing;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Environment;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.cluster.queue.PartsQueue;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.Target;
import org.needletail.cluster.wire.UpdateRoute;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Section;
import org.needletail.common.conf.SwiftConf;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.ObjectGuard;
import org.needletail.diskfile.Partition;
import org.needletail.node.server.Backend;
import org.needletail.node.tasks.Fanout;
import org.needletail.object.store.ObjectNode;
import org.needletail.transport.Request;

/** Delivers the listing updates of a request before it is answered, or else saves them. */
public final class ListingUpdater {
    private final NodeClient nodes;
    private final RowBatcher batcher;
    private final PendingUpdates pending;
    private final ExpiryQueue expiry;
    private final SwiftConf cluster;
    private final Duration patience;
    private final ObjectGuard guard;
    private final InstantSource clock;

    public ListingUpdater(ObjectNode node) {
        Environment environment = node.environment();
        Section conf = node.server();
        nodes = new NodeClient(environment, conf, 3);
        pending = new PendingUpdates(environment.cluster().conf().hasher());
        expiry = new ExpiryQueue(environment.cluster().conf(), conf);
        cluster = environment.cluster().conf();
        guard = node.guard();
        clock = environment.clock();
        patience = conf.seconds("container_update_timeout", 1);
        batcher = new RowBatcher(nodes, patience);
    }

    /** Updates the container replicas that the request names. Gives the value of {@link Backend#LISTED_ON}, if the request is ordered. */
    public @Nullable String update(Partition partition, Request request, ListingUpdate update) throws IOException {
        boolean ordered = request.headers().has(Backend.ORDERED);
        List<String> listed = deliver(partition, UpdateRoute.CONTAINER.targets(request.headers()), update, ordered);
        return ordered ? String.join(",", listed) : null;
    }

    /** Sends the row of what is here now, if that is as new as the request, and saves nothing. It waits until a majority has the row, and then briefly for the rest. */
    public String relist(DiskFile folder, Request request) throws IOException {
        ListingUpdate row = folder.disk().call(() -> ListingUpdate.of(folder, guard));
        if (row == null
                || Backend.requireTimestamp(request).ticks() > row.timestamp().ticks()) {
            return "";
        }
        List<Target> replicas = UpdateRoute.CONTAINER.targets(request.headers());
        try (Fanout<Optional<String>> calls = send(replicas, row, true, false)) {
            return calls
                    .gather(
                            so -> so.stream().flatMap(Optional::stream).count() > replicas.size() / 2,
                            nodes.askSpareAfter().multipliedBy(2))
                    .stream()
                    .flatMap(Optional::stream)
                    .collect(Collectors.joining(","));
        }
    }

    /** Each result is a receipt, if the replica has taken the row. */
    private Fanout<Optional<String>> send(
            List<Target> replicas, ListingUpdate update, boolean ordered, boolean batched) {
        var calls = new Fanout<Optional<String>>(_ -> {});
        for (Target replica : replicas) {
            if (batched) {
                batcher.send(replica, update, calls.expect());
            } else {
                calls.start(() -> batcher.receiptFor(replica, update.toRequest(), ordered));
            }
        }
        return calls;
    }

    /** After a PUT or DELETE.  */
    public void replace(Partition partition, Request request, ObjectName name, ReplacedVersion old, long deleteAt)
            throws IOException {
        reschedule(partition, request, name, old.deleteAt(), deleteAt);
        Instant now = clock.instant();
        if (old.metadata().asMap().isEmpty()) {
            return;
        }
        for (ObjectName entry : Stream.concat(
                        guard.cleanUpEntry(old.metadata(), now).stream(),
                        PartsQueue.hintFor(cluster, old.metadata()).stream())
                .toList()) {
            pending.save(partition.disk(), partition.policy(), ListingUpdate.enqueue(entry, Timestamp.of(now)));
        }
    }

    /** Moves an object's entry in the expiry queue from one time to another; zero stands for none. */
    public void reschedule(Partition partition, Request request, ObjectName name, long from, long to)
            throws IOException {
        if (from == to || partition.policy().isLayout() || request.headers().isTrue(Backend.REPLICATION)) {
            return;
        }
        Timestamp timestamp = Backend.requireTimestamp(request);
        if (to != 0) {
            ObjectName entry = expiry.entry(to, name);
            String container = request.headers().get(UpdateRoute.EXPIRY_CONTAINER, entry.container());
            deliver(
                    partition,
                    UpdateRoute.EXPIRY.targets(request.headers()),
                    ListingUpdate.enqueue(new ObjectName(entry.account(), container, entry.object()), timestamp));
        }
        if (from != 0 && Text.isTrue(request.headers().get(Backend.CLEAN_EXPIRY_QUEUE, "true"))) {
            // The proxy cannot know the old time, so it names no replicas for it.
            pending.save(
                    partition.disk(), partition.policy(), ListingUpdate.delete(expiry.entry(from, name), 0, timestamp));
        }
    }

    void deliver(Partition partition, List<Target> replicas, ListingUpdate update) throws IOException {
        var _ = deliver(partition, replicas, update, false);
    }

    /** Gives the receipts that have come in time. Unless {@code ordered}, it waits for none once one has failed. */
    private List<String> deliver(Partition partition, List<Target> replicas, ListingUpdate update, boolean ordered)
            throws IOException {
        long deadline = System.nanoTime() + patience.toNanos();
        List<String> listed = new ArrayList<>();
        try (Fanout<Optional<String>> calls = send(replicas, update, ordered, ordered)) {
            for (Optional<String> answer = calls.nextBefore(deadline);
                    answer != null && (ordered || answer.isPresent());
                    answer = calls.nextBefore(deadline)) {
                answer.ifPresent(listed::add);
            }
        }
        if (listed.size() < replicas.size()) {
            pending.save(partition.disk(), partition.policy(), update);
        }
        return listed;
    }
}
