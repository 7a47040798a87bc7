package org.needletail.node.daemon;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One kind of background work on one node, and how its passes have gone. */
public final class Daemon {
    private static final Logger LOG = LoggerFactory.getLogger(Daemon.class);

    /** What the pass that started this thread has skipped. A pass's tasks run on threads of their own. */
    private static final InheritableThreadLocal<AtomicLong> SKIPPED = new InheritableThreadLocal<>();

    private static final InheritableThreadLocal<Boolean> REPEATED = new InheritableThreadLocal<>();

    private final String name;
    private final Duration interval;
    private final Pass pass;
    private final AtomicLong errors = new AtomicLong();
    private volatile @Nullable Status status;

    /** Goes over everything once. It logs and skips what it cannot handle, and ends early when interrupted. */
    @FunctionalInterface
    public interface Pass {
        void run() throws IOException, InterruptedException;
    }

    /**
     * The latest pass.
     *
     * @param endedAt in seconds since the epoch
     * @param failure null if it ran to its end
     * @param skipped how many devices, folders or items it had to leave
     * @param errors failed passes and skipped things, since the process started
     */
    public record Status(
            double endedAt, double seconds, @Nullable String failure, long skipped, long errors) {}

    /**
     * Starts nothing.
     *
     * @param name Swift's name for it, such as {@code object-replicator}
     * @param interval the rest between the end of one pass and the start of the next
     */
    public Daemon(String name, Duration interval, Pass pass) {
        this.name = name;
        this.interval = interval;
        this.pass = pass;
    }

    public String name() {
        return name;
    }

    public Duration interval() {
        return interval;
    }

    /** Empty until a pass has ended. */
    public Optional<Status> status() {
        return Optional.ofNullable(status);
    }

    public Status runPass(InstantSource clock) throws IOException, InterruptedException {
        long start = System.nanoTime();
        SKIPPED.set(new AtomicLong());
        try {
            pass.run();
            return record(clock, start, null);
        } catch (IOException | RuntimeException e) {
            errors.incrementAndGet();
            var _ = record(clock, start, Objects.toString(e.getMessage(), e.toString()));
            throw e;
        } finally {
            SKIPPED.remove();
        }
    }

    private Status record(InstantSource clock, long start, @Nullable String failure) {
        long skipped = SKIPPED.get().get();
        var latest = new Status(
                clock.millis() / 1e3, (System.nanoTime() - start) / 1e9, failure, skipped, errors.addAndGet(skipped));
        status = latest;
        return latest;
    }

    /** Whether this thread's pass is one that a {@link Scheduler} repeats, and so may leave things to the next. */
    public static boolean isRepeated() {
        return REPEATED.get() != null;
    }

    static void repeatOnThisThread() {
        REPEATED.set(true);
    }

    /** Counts something that this thread's pass has had to leave. The caller logs it. */
    public static void countSkipped() {
        Optional.ofNullable(SKIPPED.get()).ifPresent(AtomicLong::incrementAndGet);
    }

    /** Runs one step of a pass, and tells whether it succeeded. A failure is logged. */
    public static boolean attempt(String daemon, Object subject, Pass step) {
        try {
            step.run();
            return true;
        } catch (InterruptedException | InterruptedIOException stopping) {
            Thread.currentThread().interrupt();
            return false;
        } catch (IOException e) {
            // The JDK's own exceptions say what went wrong by their class alone.
            boolean explained =
                    e.getClass() == IOException.class || e.getClass().getModule() != IOException.class.getModule();
            LOG.warn("{} skipped {}: {}", daemon, subject, explained ? e.getMessage() : e.toString());
        } catch (RuntimeException | OutOfMemoryError | StackOverflowError e) {
            LOG.error("{} skipped {}", daemon, subject, e);
        }
        countSkipped();
        return false;
    }
}
