package org.needletail.cluster;

import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Transaction;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Calls that run side by side, and whose results are taken as they come. One thread uses it. */
public final class Fanout<T> implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Fanout.class);

    private final BlockingQueue<Optional<T>> finished = new LinkedBlockingQueue<>();
    private final Consumer<T> discard;
    private volatile boolean closed;
    private int pending;

    /** Calls run to their end even after {@link #close}; {@code discard} then gets the results that nobody took. */
    public Fanout(Consumer<T> discard) {
        this.discard = discard;
    }

    public void start(Supplier<T> call) {
        pending++;
        Transaction.fork(() -> {
            Optional<T> result = Optional.empty();
            try {
                result = Optional.of(call.get());
            } catch (RuntimeException e) {
                LOG.error("A call to a node failed unexpectedly", e);
            } finally {
                finished.add(result);
                if (closed) {
                    discardFinished();
                }
            }
        });
    }

    public int pending() {
        return pending;
    }

    /** The next result, or null once there can be no more. Each call must bound its own time. */
    public @Nullable T next() throws InterruptedIOException {
        return take(finished::take);
    }

    /** The next result, or null if there is none by this {@link System#nanoTime}. */
    public @Nullable T nextBefore(long deadline) throws InterruptedIOException {
        return take(() -> finished.poll(deadline - System.nanoTime(), TimeUnit.NANOSECONDS));
    }

    private interface Wait<T> {
        /** Null if time ran out, and empty if a call ended with no result. */
        @SuppressWarnings("NullableOptional")
        @Nullable
        Optional<T> result() throws InterruptedException;
    }

    private @Nullable T take(Wait<T> wait) throws InterruptedIOException {
        try {
            while (pending > 0) {
                Optional<T> result = wait.result();
                if (result == null) {
                    return null;
                }
                pending--;
                if (result.isPresent()) {
                    return result.get();
                }
            }
            return null;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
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
