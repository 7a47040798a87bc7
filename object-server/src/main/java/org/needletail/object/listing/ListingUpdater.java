package org.needletail.object.listing;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import org.needletail.cluster.Environment;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.Target;
import org.needletail.cluster.wire.UpdateRoute;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Section;
import org.needletail.diskfile.ObjectGuard;
import org.needletail.diskfile.Partition;
import org.needletail.node.server.Backend;
import org.needletail.node.tasks.Fanout;
import org.needletail.object.store.ObjectNode;
import org.needletail.transport.Request;

/** Delivers the listing updates of a request before it is answered, or else saves them. */
public final class ListingUpdater {
    private final NodeClient nodes;
    private final PendingUpdates pending;
    private final ExpiryQueue expiry;
    private final Duration patience;
    private final ObjectGuard guard;
    private final InstantSource clock;

    public ListingUpdater(ObjectNode node) {
        Environment environment = node.environment();
        Section conf = node.server();
        nodes = new NodeClient(environment, conf, 3);
        pending = new PendingUpdates(environment.cluster().conf().hasher());
        expiry = new ExpiryQueue(environment.cluster().conf(), conf);
        guard = node.guard();
        clock = environment.clock();
        patience = conf.seconds("container_update_timeout", 1);
    }

    /** Updates the container replicas that the request names. */
    public void update(Partition partition, Request request, ListingUpdate update) throws IOException {
        deliver(partition, UpdateRoute.CONTAINER.targets(request.headers()), update);
    }

    /** After a PUT or DELETE.  */
    public void replace(Partition partition, Request request, ObjectName name, ReplacedVersion old, long deleteAt)
            throws IOException {
        reschedule(partition, request, name, old.deleteAt(), deleteAt);
        Instant now = clock.instant();
        ObjectName entry = guard.cleanUpEntry(old.metadata(), now).orElse(null);
        if (entry != null) {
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
        long deadline = System.nanoTime() + patience.toNanos();
        try (var calls = new Fanout<Boolean>(_ -> {})) {
            replicas.forEach(replica ->
                    calls.start(() -> nodes.call(replica, update.toRequest()).isSuccess()));
            for (int delivered = 0; delivered < replicas.size(); delivered++) {
                if (!requireNonNullElse(calls.nextBefore(deadline), false)) {
                    pending.save(partition.disk(), partition.policy(), update);
                    return;
                }
            }
        }
    }
}
