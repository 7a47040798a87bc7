package org.needletail.transport;

import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.SequencedMap;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.LoggerFactory;

/** A fixed number of places for connections. When none is free, the one whose peer lags most gives its own up. */
final class ConnectionLimiter {
    private static final long MAX_WAIT_MILLIS = 1000;

    private final String what;
    private final int count;
    private final long patienceNanos;
    private final Set<Wire> seated = new HashSet<>();
    private final SequencedMap<Wire, CountDownLatch> waiting = new LinkedHashMap<>();
    private final AtomicLong quietUntil = new AtomicLong(System.nanoTime());

    /** A peer that lags less than {@code patience} keeps its seat. */
    ConnectionLimiter(String what, int count, Duration patience) {
        this.what = what;
        this.count = count;
        this.patienceNanos = patience.toNanos();
    }

    /** Takes a seat that is free, or can be freed. */
    synchronized boolean tryTake(Wire wire) {
        if (seated.size() < count || evictLaggard()) {
            seated.add(wire);
            return true;
        }
        return false;
    }

    /** The same, but it also waits for a moment. */
    boolean takeInTurn(Wire wire) {
        var turn = new CountDownLatch(1);
        synchronized (this) {
            if (tryTake(wire)) {
                return true;
            }
            waiting.put(wire, turn);
        }
        try {
            var _ = turn.await(MAX_WAIT_MILLIS, TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        synchronized (this) {
            waiting.remove(wire);
            return seated.contains(wire) || tryTake(wire);
        }
    }

    private boolean evictLaggard() {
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
        seated.remove(slowest);
        slowest.evict();
        return true;
    }

    synchronized boolean holds(Wire wire) {
        return seated.contains(wire);
    }

    /**
     * Does nothing for a connection that has no seat here. The seat goes to whoever came last: served in order, a burst
     * would use up the wait of all who come after it.
     */
    synchronized void leave(Wire wire) {
        if (seated.remove(wire) && !waiting.isEmpty()) {
            Map.Entry<Wire, CountDownLatch> last = waiting.pollLastEntry();
            seated.add(last.getKey());
            last.getValue().countDown();
        }
    }

    /** The answer for one who found no seat. */
    Response refusal() {
        long now = System.nanoTime();
        long quiet = quietUntil.get();
        if (now - quiet >= 0 && quietUntil.compareAndSet(quiet, now + TimeUnit.MINUTES.toNanos(1))) {
            LoggerFactory.getLogger(ConnectionLimiter.class)
                    .warn(
                            "Answering 503: memory allows {} {} at a time; add servers, or raise Java's -Xmx",
                            count,
                            what);
        }
        return Response.text(503, "The server has too many " + what + " at the moment; try again shortly.")
                .header("Retry-After", "1");
    }
}
