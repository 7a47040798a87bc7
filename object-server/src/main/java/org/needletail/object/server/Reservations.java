package org.needletail.object.server;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import org.needletail.cluster.wire.Reserver;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.DiskFile;
import org.needletail.node.disk.Disk;
import org.needletail.node.server.Backend;
import org.needletail.node.voting.Voters;
import org.needletail.transport.HttpError;
import org.needletail.transport.Response;

/**
 * The timestamps that ordered writes have reserved on one node. A plain write's is in memory, and ends with the write. A conditional write's is a promise, which binds until something as new is stored, or its writer withdraws it.
 *
 * <p>A writer reserves first and then looks at the disk, and confirms after it has stored. So of two that race, one always sees the other.
 */
final class Reservations {
    /** A plain reservation that no write has followed is dropped after this long. */
    private static final Duration ABANDONED = Duration.ofHours(1);

    private static final int SWEEP_EVERY = 4096;

    private record Key(String device, int policy, String hash) {
        static Key of(DiskFile file) {
            return new Key(file.disk().name(), file.partition().policy().index(), file.hash());
        }
    }

    /** The lists never change, so that reads need no lock. */
    private final Map<Key, List<Reservation>> byObject = new ConcurrentHashMap<>();

    /** By device, the {@link Voters#version} at which its promises were last read. Catching up brings more. */
    private final Map<Key, Long> loaded = new ConcurrentHashMap<>();

    private final Map<Integer, Voters> voters;
    private final AtomicLong promisesKept = new AtomicLong();
    private final AtomicLong made = new AtomicLong();

    Reservations(Map<Integer, Voters> voters) {
        this.voters = voters;
    }

    /** Those of one object. */
    List<Reservation> of(DiskFile file) throws IOException {
        Disk disk = file.disk();
        Voters ofPolicy = voters.get(file.partition().policy().index());
        var device = new Key(
                disk.name(), ofPolicy == null ? -1 : file.partition().policy().index(), "");
        Long version = ofPolicy == null ? 0 : ofPolicy.version(disk);
        if (!version.equals(loaded.get(device))) {
            disk.run(() -> PromiseFiles.load(
                    disk,
                    (policy, hash, promise) -> byObject.merge(
                            new Key(disk.name(), policy, hash),
                            List.of(promise),
                            (known, _) ->
                                    known.stream().anyMatch(other -> other.isPromise() && other.ticks == promise.ticks)
                                            ? known
                                            : with(known, promise))));
            loaded.put(device, version);
        }
        return byObject.isEmpty() ? List.of() : byObject.getOrDefault(Key.of(file), List.of());
    }

    /** Answers 409 if the timestamp is too low or taken, and {@link Reserver#BUSY} to a promise that has to wait for a live write. */
    void add(DiskFile file, Reservation claim) throws IOException {
        var _ = of(file);
        if (made.incrementAndGet() % SWEEP_EVERY == 0) {
            byObject.keySet().forEach(key -> drop(key, other -> !other.isPromise() && other.isIdleFor(ABANDONED)));
        }
        byObject.compute(Key.of(file), (_, known) -> {
            List<Reservation> others = requireNonNullElse(known, List.of());
            if (claim.isPromise()
                    && others.stream()
                            .anyMatch(other -> other.isLive()
                                    && other.ticks > claim.base
                                    && (other.isPromise() || other.ticks < claim.ticks))) {
                throw new HttpError(Reserver.BUSY);
            }
            if (claim.isUpdate() && others.stream().anyMatch(other -> other.isPromise() && other.isLive())) {
                throw new HttpError(Reserver.BUSY);
            }
            requirePastOthers(others, claim.ticks);
            for (Reservation other : others) {
                if (claim.excludes(other.ticks)) {
                    other.revoke();
                }
            }
            return with(others, claim);
        });
    }

    /** Data that came in below a POST would get metadata that was meant for the version before it. */
    static void requirePastOthers(List<Reservation> others, long ticks) {
        long floor = 0;
        for (Reservation other : others) {
            floor = other.isPromise() || other.isUpdate() || other.ticks == ticks
                    ? Math.max(floor, other.ticks)
                    : floor;
        }
        if (floor >= ticks) {
            throw stale(floor);
        }
    }

    static HttpError stale(long floor) {
        return new HttpError(Response.of(409).header(Backend.FLOOR, new Timestamp(floor, 0).internal()));
    }

    /** Answers 503 unless this node has granted it, and still stands by it. */
    Reservation require(DiskFile file, String id) throws IOException {
        for (Reservation each : of(file)) {
            if (!id.isEmpty() && each.id.equals(id)) {
                each.confirm();
                return each;
            }
        }
        throw new HttpError(503, "This node has not reserved the write's timestamp.");
    }

    /** For a plain write that has ended in any way, and for a conditional one of which nothing will be stored anywhere. */
    void release(DiskFile file, String id) throws IOException {
        remove(file, each -> !id.isEmpty() && each.id.equals(id));
    }

    /** The promises up to a version that is now durable here have nothing left to exclude. A live one stays for its own write. */
    void stored(DiskFile file, Timestamp version) throws IOException {
        Predicate<Reservation> isKept = each ->
                each.isPromise() && (each.ticks == version.ticks() || (each.ticks < version.ticks() && !each.isLive()));
        if (anyOf(of(file), isKept)) {
            promisesKept.incrementAndGet();
            remove(file, isKept);
        }
    }

    /** Rises before a promise goes by {@link #stored}, so that a reader can tell that it may have missed one. */
    long promisesKept() {
        return promisesKept.get();
    }

    private void remove(DiskFile file, Predicate<Reservation> test) throws IOException {
        // The file first: another may reserve the same timestamp once this has gone from memory.
        for (Reservation promise : of(file)) {
            if (promise.isPromise() && test.test(promise)) {
                file.disk().run(() -> PromiseFiles.remove(file, promise));
            }
        }
        drop(Key.of(file), test);
    }

    private void drop(Key key, Predicate<Reservation> test) {
        byObject.computeIfPresent(key, (_, known) -> {
            List<Reservation> left = new ArrayList<>(known);
            left.removeIf(test);
            return left.isEmpty() ? null : left;
        });
    }

    private static List<Reservation> with(List<Reservation> known, Reservation more) {
        List<Reservation> all = new ArrayList<>(known);
        all.add(more);
        return all;
    }

    private static boolean anyOf(List<Reservation> all, Predicate<Reservation> test) {
        for (Reservation each : all) {
            if (test.test(each)) {
                return true;
            }
        }
        return false;
    }
}
