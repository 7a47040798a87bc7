package org.needletail.listing.server;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.wire.OrderedListingWrite;
import org.needletail.cluster.wire.Reserver;
import org.needletail.common.Timestamp;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseLocation;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.replication.ListingPull;
import org.needletail.listing.rows.ListingMetadata;
import org.needletail.node.server.Backend;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/**
 * The node's side of {@link OrderedListingWrite}: what each database has said that it would take.
 *
 * <p>A replica agrees to a container's delete only while it is empty, and is then <em>fenced</em>: it gives no receipt for a row
 * until it knows the outcome. So once a quorum has agreed, no write can be acknowledged any more. The fence is in the database.
 * If its delete does not come in time, it is lifted once every other replica has said that it has not taken it, and no longer
 * will.
 */
final class PreparedWrites {
    private static final Duration REMEMBERED = Duration.ofMinutes(1);
    private static final long PATIENCE_NANOS = OrderedListingWrite.PATIENCE.toNanos();
    private static final long POLL_MILLIS = 5;

    private final QuorumSync sync;
    private final Cache<DatabaseLocation, Book> books = Caffeine.newBuilder()
            .executor(Runnable::run)
            .expireAfterAccess(REMEMBERED)
            .build();

    /** Throws what the write would be answered with, if that is a refusal. The summary is null without a database. */
    @FunctionalInterface
    interface Check {
        void refuse(@Nullable DatabaseSummary present);
    }

    /**
     * One write that a replica would take.
     *
     * @param policy what a container would be created with; -1 for any other write
     * @param inheritsFence whether an earlier delete's outcome was still unknown
     */
    private record Prepared(
            String id, boolean isDelete, Timestamp timestamp, int policy, boolean inheritsFence, long nanos) {
        boolean isLive() {
            return System.nanoTime() - nanos < PATIENCE_NANOS;
        }
    }

    private static final class Book {
        final ReentrantLock lock = new ReentrantLock();
        final List<Prepared> writes = new ArrayList<>();
        /** A delete must pass every PUT and POST that may still arrive, or one of them would bring the container back. */
        Timestamp floor = Timestamp.ZERO;

        Optional<Prepared> liveDelete() {
            return writes.stream()
                    .filter(write -> write.isDelete && write.isLive())
                    .findAny();
        }
    }

    private interface Locked<T> {
        T run(Book book) throws IOException;
    }

    PreparedWrites(QuorumSync sync) {
        this.sync = sync;
    }

    private <T> T locked(Database database, Locked<T> work) throws IOException {
        Book book = books.get(database.location(), _ -> new Book());
        book.lock.lock();
        try {
            // A delete stays for its release, however late.
            book.writes.removeIf(
                    write -> write.isDelete ? System.nanoTime() - write.nanos > REMEMBERED.toNanos() : !write.isLive());
            return work.run(book);
        } finally {
            book.lock.unlock();
        }
    }

    /** {@code policy} is what a container would be created with. */
    Response prepare(Request request, DatabaseAddress address, int policy, Check check) throws IOException {
        Timestamp when = Backend.requireTimestamp(request);
        String method = request.headers().get(Backend.INTENT, "");
        Database database = address.database();
        boolean fences = method.equals("DELETE") && !address.container().isEmpty();
        Optional<DatabaseSummary> known = database.summaryIfAny(false);
        if (known.filter(own -> !own.isDoomed() && !sync.isStrong(address, own.policy()))
                        .isPresent()
                || sync.node().voters() == null) {
            return Response.of(OrderedListingWrite.UNORDERED);
        }
        QuorumSync.Result synced = sync.run(address, fences ? ListingPull.Depth.ROWS : ListingPull.Depth.SETTINGS);
        boolean creates = method.equals("PUT")
                && database.summaryIfAny(false).filter(own -> !own.isDoomed()).isEmpty();
        if (synced == QuorumSync.Result.MISSING) {
            return Response.of(Reserver.BUSY);
        }
        if (synced == QuorumSync.Result.MIXED || (creates && !sync.isStrong(address, policy))) {
            return Response.of(OrderedListingWrite.UNORDERED);
        }
        if (synced == QuorumSync.Result.TOO_FEW) {
            throw QuorumSync.unsure();
        }
        boolean isFenced = known.isPresent() && isFenced(address);
        return locked(database, book -> {
            DatabaseSummary present = database.summaryIfAny(fences).orElse(null);
            if (book.liveDelete().isPresent() || (isFenced && !fences)) {
                return Response.of(Reserver.BUSY);
            }
            check.refuse(present);
            Timestamp floor = Timestamp.max(
                    present == null ? Timestamp.ZERO : present.changedAt(), fences ? book.floor : Timestamp.ZERO);
            floor = present == null || present.fence() == null ? floor : Timestamp.max(floor, present.fence());
            if (floor.ticks() >= when.ticks()) {
                return Response.of(409).header(Backend.FLOOR, floor.internal());
            }
            Timestamp deletedAt =
                    present == null ? Timestamp.ZERO : present.lifetime().deletedAt();
            if (creates
                    && book.writes.stream()
                            .anyMatch(other -> other.policy >= 0
                                    && other.policy != policy
                                    && other.timestamp.isAfter(deletedAt))) {
                return Response.of(Reserver.BUSY);
            }
            if (fences && !fence(database, when)) {
                return Response.of(409);
            }
            book.floor = fences ? book.floor : Timestamp.max(book.floor, when);
            book.writes.add(new Prepared(
                    idOf(request),
                    fences,
                    when,
                    creates ? policy : -1,
                    present != null && present.fence() != null,
                    System.nanoTime()));
            return Response.of(204);
        });
    }

    /** False if it is not empty. */
    private static boolean fence(Database database, Timestamp delete) throws IOException {
        return database.write(tables -> {
            boolean isEmpty = tables.summary().isEmpty();
            if (isEmpty) {
                tables.header().setFence(delete);
            }
            return isEmpty;
        });
    }

    Response release(Request request, DatabaseAddress address) throws IOException {
        return locked(address.database(), book -> {
            Optional<Prepared> released = book.writes.stream()
                    .filter(write -> write.id.equals(idOf(request)))
                    .findAny();
            released.ifPresent(book.writes::remove);
            if (released.filter(write -> write.isDelete && !write.inheritsFence).isPresent()) {
                lift(address.database(), released.get().timestamp);
            }
            return Response.of(204);
        });
    }

    private static void lift(Database database, Timestamp fence) throws IOException {
        database.change(tables -> {
            if (fence.equals(tables.summary().fence())) {
                tables.header().setFence(null);
            }
        });
    }

    /** Makes the delete that this replica has agreed to, whatever rows have come since, or answers 503 if it is too late. */
    DatabaseSummary delete(Request request, Database database) throws IOException {
        return locked(database, book -> {
            Prepared delete = book.liveDelete()
                    .filter(write -> write.id.equals(idOf(request)))
                    .orElseThrow(() -> new HttpError(503, "This replica no longer waits for that delete."));
            book.writes.remove(delete);
            var mark = new ListingMetadata.Item(delete.timestamp.internal(), delete.timestamp);
            return database.write(tables -> {
                tables.header().delete(tables.summary(), delete.timestamp);
                Map<String, ListingMetadata.Item> items =
                        new LinkedHashMap<>(tables.summary().metadata().items());
                items.put(DatabaseSummary.AGREED_DELETE, mark);
                tables.header().setMetadata(new ListingMetadata(items));
                return tables.summary();
            });
        });
    }

    /** To be asked before the database is read: if not, what is read has the delete, or it will never be made here. */
    boolean isDeleteLive(Database database) throws IOException {
        return books.getIfPresent(database.location()) != null
                && locked(database, book -> book.liveDelete().isPresent());
    }

    /** After a row has been added. Answers 404 if the container's delete has won, and 503 if it cannot be told. */
    void requireOpen(DatabaseAddress address) throws IOException {
        Database database = address.database();
        if (!database.mayBeClosed()) {
            return;
        }
        while (isDeleteLive(database)) {
            Reserver.pause(POLL_MILLIS);
        }
        if (isFenced(address)) {
            throw new HttpError(503, "A delete of the container may be under way.");
        }
        if (database.summaryWithoutPendingRows().isDeletedByAgreement()) {
            throw new HttpError(404);
        }
    }

    /** It first lifts a fence whose delete can no longer come. */
    private boolean isFenced(DatabaseAddress address) throws IOException {
        Database database = address.database();
        Timestamp fence = database.summaryWithoutPendingRows().fence();
        if (fence != null && !isDeleteLive(database) && sync.hearsAllAtRest(address)) {
            lift(database, fence);
        }
        return fence != null && database.summaryWithoutPendingRows().fence() != null;
    }

    private static String idOf(Request request) {
        return request.headers().get(Backend.RESERVATION, "");
    }
}
