package org.needletail.node.tasks;

import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Transaction;
import org.needletail.common.threads.CoarseTimer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Calls that run side by side, and whose results are taken as they come. One thread uses it. */
public final class Fanout<T> implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Fanout.class);

    private final Queue<Optional<T>> finished = new ConcurrentLinkedQueue<>();
    private final Consumer<T> discard;
    private volatile boolean closed;
    private volatile @Nullable Thread waiter;
    private int pending;

    /** Calls run to their end even after {@link #close}; {@code discard} then gets the results that nobody took. */
    public Fanout(Consumer<T> discard) {
        this.discard = discard;
    }

    public void start(Supplier<T> call) {
        Consumer<@Nullable T> done = expect();
        Transaction.fork(() -> {
            T result = null;
            try {
                result = call.get();
            } catch (RuntimeException e) {
                LOG.error("A call to a node failed unexpectedly", e);
            } finally {
                done.accept(result);
            }
        });
    }

    /** For a call that needs no thread of its own. Any thread gives its result to this, just once; null stands for none. */
    public Consumer<@Nullable T> expect() {
        pending++;
        return result -> {
            finished.add(Optional.ofNullable(result));
            wake();
            if (closed) {
                discardFinished();
            }
        };
    }

    public int pending() {
        return pending;
    }

    /** The next result, or null once there can be no more. Each call must bound its own time. */
    public @Nullable T next() throws InterruptedIOException {
        return nextBefore(System.nanoTime() + Long.MAX_VALUE / 2);
    }

    /** The next result, or null if there is none by this {@link System#nanoTime}. */
    public @Nullable T nextBefore(long deadline) throws InterruptedIOException {
        while (pending > 0 && awaitResult(deadline)) {
            pending--;
            Optional<T> result = finished.remove();
            if (result.isPresent()) {
                return result.get();
            }
        }
        return null;
    }

    private boolean awaitResult(long deadline) throws InterruptedIOException {
        waiter = Thread.currentThread();
        try {
            return CoarseTimer.parkUntil(() -> !finished.isEmpty(), deadline);
        } finally {
            waiter = null;
        }
    }

    private void wake() {
        LockSupport.unpark(waiter);
    }

    /** Takes results until there are enough or no more, and after enough those that come within the grace time. */
    public List<T> gather(Predicate<List<T>> enough, Duration grace) throws InterruptedIOException {
        List<T> results = new ArrayList<>();
        while (pending > 0 && !enough.test(results)) {
            Optional.ofNullable(next()).ifPresent(results::add);
        }
        long deadline = System.nanoTime() + grace.toNanos();
        for (T late = nextBefore(deadline); late != null; late = nextBefore(deadline)) {
            results.add(late);
        }
        return results;
    }

    @Override
    public void close() {
        closed = true;
        discardFinished();
    }

    private void discardFinished() {
        for (Optional<T> result = finished.poll(); result != null; result = finished.poll()) {
            result.ifPresent(discard);
        }
    }
}
