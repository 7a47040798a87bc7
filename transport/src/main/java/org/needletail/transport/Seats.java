package org.needletail.transport;

import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.LoggerFactory;

/** A fixed number of places for connections. When none is free, the one whose peer lags most gives its own up. */
final class Seats {
    private static final long MAX_WAIT_MILLIS = 1000;

    private final String what;
    private final int count;
    private final long patienceNanos;
    private final Semaphore free;
    private final Set<Wire> seated = ConcurrentHashMap.newKeySet();
    private final AtomicLong quietUntil = new AtomicLong(System.nanoTime());

    /** A peer that lags less than {@code patience} keeps its seat. */
    Seats(String what, int count, Duration patience) {
        this.what = what;
        this.count = count;
        this.patienceNanos = patience.toNanos();
        this.free = new Semaphore(count, true);
    }

    /** Takes a seat that is free, or can be freed. */
    boolean tryTake(Wire wire) {
        return take(wire, 0) || takeFromLaggard(wire);
    }

    /** The same, but it also queues for a moment. */
    boolean takeInTurn(Wire wire) {
        return tryTake(wire) || take(wire, MAX_WAIT_MILLIS) || takeFromLaggard(wire);
    }

    private boolean takeFromLaggard(Wire wire) {
        while (true) {
            Wire slowest = null;
            long most = patienceNanos;
            for (Wire other : seated) {
                long lag = other.lag().nanos();
                if (lag > most) {
                    slowest = other;
                    most = lag;
                }
            }
            if (slowest == null) {
                return false;
            }
            // The seat passes on directly, since those who queue would otherwise get it first.
            if (seated.remove(slowest)) {
                slowest.evict();
                seated.add(wire);
                return true;
            }
        }
    }

    private boolean take(Wire wire, long millis) {
        try {
            return free.tryAcquire(millis, TimeUnit.MILLISECONDS) && seated.add(wire);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        }
    }

    boolean holds(Wire wire) {
        return seated.contains(wire);
    }

    /** Does nothing for a connection that has no seat here. */
    void leave(Wire wire) {
        if (seated.remove(wire)) {
            free.release();
        }
    }

    /** The answer for one who found no seat. */
    Response refusal() {
        long now = System.nanoTime();
        long quiet = quietUntil.get();
        if (now - quiet >= 0 && quietUntil.compareAndSet(quiet, now + TimeUnit.MINUTES.toNanos(1))) {
            LoggerFactory.getLogger(Seats.class)
                    .warn(
                            "Answering 503: memory allows {} {} at a time; add servers, or raise Java's -Xmx",
                            count,
                            what);
        }
        return Response.text(503, "The server has too many " + what + " at the moment; try again shortly.")
                .header("Retry-After", "1");
    }
}
