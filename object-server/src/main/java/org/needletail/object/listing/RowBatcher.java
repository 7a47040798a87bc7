package org.needletail.object.listing;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.wire.ListingReceipts;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.Target;
import org.needletail.common.Transaction;
import org.needletail.common.threads.CarrierThreads;
import org.needletail.node.server.Backend;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.LoggerFactory;

/**
 * Sends the rows of ordered writes to their listings. Those that come while one request to a replica is under way share
 * the next, and its sync.
 */
final class RowBatcher {
    private static final int MAX_BATCH = 256;

    private final NodeClient nodes;
    private final Duration patience;

    /** A replica has an entry for as long as a thread is sending to it. */
    private final Map<Replica, List<Waiting>> queues = new ConcurrentHashMap<>();

    private record Replica(Target target, String account, String container) {}

    private record Waiting(
            ListingUpdate update,
            @Nullable String transaction,
            long deadline,
            Consumer<@Nullable Optional<String>> done) {}

    /** A row that has waited for {@code patience} is not sent, since its writer has saved it for later. */
    RowBatcher(NodeClient nodes, Duration patience) {
        this.nodes = nodes;
        this.patience = patience;
    }

    /** {@code done} gets a receipt, if the replica has taken the row. */
    void send(Target target, ListingUpdate update, Consumer<@Nullable Optional<String>> done) {
        var replica = new Replica(target, update.name().account(), update.name().container());
        var row = new Waiting(update, Transaction.currentId(), System.nanoTime() + patience.toNanos(), done);
        queues.compute(replica, (_, known) -> {
            List<Waiting> queue = known == null ? new ArrayList<>() : known;
            queue.add(row);
            if (known == null) {
                Thread.startVirtualThread(() -> drain(replica));
            }
            return queue;
        });
    }

    private void drain(Replica replica) {
        // Writes that are ready to run get to add their rows first.
        CarrierThreads.takeTurns();
        for (List<Waiting> batch = take(replica); !batch.isEmpty(); batch = take(replica)) {
            long now = System.nanoTime();
            batch.removeIf(row -> now - row.deadline > 0 && giveUp(row));
            try {
                deliver(replica, batch);
            } catch (RuntimeException | OutOfMemoryError e) {
                LoggerFactory.getLogger(RowBatcher.class).error("Cannot send rows to {}", replica.target, e);
            }
        }
    }

    private static boolean giveUp(Waiting row) {
        row.done.accept(Optional.empty());
        return true;
    }

    /** Empty once the replica has no entry any more. */
    private List<Waiting> take(Replica replica) {
        List<Waiting> batch = new ArrayList<>();
        queues.computeIfPresent(replica, (_, queue) -> {
            List<Waiting> first = queue.subList(0, Math.min(queue.size(), MAX_BATCH));
            batch.addAll(first);
            first.clear();
            return batch.isEmpty() ? null : queue;
        });
        return batch;
    }

    private void deliver(Replica replica, List<Waiting> batch) {
        if (batch.size() > 1) {
            Transaction.enter(batch.getFirst().transaction);
            Optional<String> receipt = receiptFor(
                    replica.target,
                    ListingUpdate.toRequest(batch.stream().map(Waiting::update).toList()),
                    true);
            if (receipt.isPresent()) {
                batch.forEach(row -> row.done.accept(receipt));
                return;
            }
        }
        // Each by itself, so that one row which is refused costs no other its answer.
        for (Waiting row : batch) {
            Runnable alone = () -> {
                Transaction.enter(row.transaction);
                row.done.accept(receiptFor(replica.target, row.update.toRequest(), true));
            };
            if (batch.size() == 1) {
                alone.run();
            } else {
                Thread.startVirtualThread(alone);
            }
        }
    }

    /** Sends a request at once. Empty unless the replica has taken its rows. */
    Optional<String> receiptFor(Target target, Request request, boolean ordered) {
        request.headers().set(Backend.ORDERED, ordered ? "true" : null);
        return Optional.of(nodes.call(target, request))
                .filter(Response::isSuccess)
                .map(answer -> ListingReceipts.of(target, answer));
    }
}
