package org.needletail.cluster;

import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.needletail.ring.Device;
import org.needletail.transport.Endpoint;

/** The storage servers whose last answer showed that they cannot order writes: Swift's, and earlier releases'. */
public final class Peers {
    private static final long PRUNE_NANOS = Duration.ofSeconds(5).toNanos();

    private static final long ASK_NANOS = Duration.ofSeconds(1).toNanos();

    private final Set<Endpoint> older = ConcurrentHashMap.newKeySet();
    private final Supplier<Stream<Device>> devices;
    private volatile long prunedAt = System.nanoTime();
    private final AtomicLong askedAt = new AtomicLong(System.nanoTime());

    Peers(Supplier<Stream<Device>> devices) {
        this.devices = devices;
    }

    public void heard(Endpoint server, boolean ordersWrites) {
        if (!ordersWrites) {
            older.add(server);
        } else if (!older.isEmpty()) {
            older.remove(server);
        }
    }

    /** One of them, at most once a second. No request may go to it for long, and it may have been upgraded meanwhile. */
    public Optional<Endpoint> dueToBeAsked() {
        long last = askedAt.get();
        return !older.isEmpty()
                        && System.nanoTime() - last > ASK_NANOS
                        && askedAt.compareAndSet(last, System.nanoTime())
                ? anyOlder()
                : Optional.empty();
    }

    public Optional<Endpoint> anyOlder() {
        return older.stream().findAny();
    }

    boolean allOrderWrites() {
        if (!older.isEmpty() && System.nanoTime() - prunedAt > PRUNE_NANOS) {
            prunedAt = System.nanoTime();
            // One that has left the rings is never heard again.
            older.retainAll(devices.get()
                    .flatMap(device -> Stream.of(
                            new Endpoint(device.ip(), device.port()),
                            new Endpoint(device.replicationIp(), device.replicationPort())))
                    .collect(Collectors.toSet()));
        }
        return older.isEmpty();
    }
}
