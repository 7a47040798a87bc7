package org.needletail.node.daemon;

import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadLocalRandom;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Repeats each daemon's pass on a virtual thread of its own, until closed. */
public final class Scheduler implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Scheduler.class);
    private static final Duration STOP_WAIT = Duration.ofSeconds(10);
    private static final Duration MAX_FIRST_DELAY = Duration.ofSeconds(30);

    private final List<Thread> threads = new CopyOnWriteArrayList<>();
    private final InstantSource clock;
    private volatile boolean closed;

    public Scheduler(InstantSource clock) {
        this.clock = clock;
    }

    /** The first pass comes after a random delay, which keeps the daemons of a cluster from passing in step. */
    public void start(Daemon daemon) {
        long spread = Math.min(daemon.interval().toMillis(), MAX_FIRST_DELAY.toMillis());
        start(daemon, Duration.ofMillis(spread / 2 + ThreadLocalRandom.current().nextLong(spread / 2 + 1)));
    }

    public void start(Daemon daemon, Duration delay) {
        threads.add(Thread.ofVirtual().name(daemon.name()).start(() -> repeat(daemon, delay)));
    }

    private void repeat(Daemon daemon, Duration delay) {
        Daemon.repeatOnThisThread();
        try {
            Thread.sleep(delay);
            while (!closed) {
                try {
                    daemon.runPass(clock);
                } catch (IOException | RuntimeException e) {
                    if (!closed) {
                        LOG.error(
                                "A pass of {} failed; the next follows in {} s",
                                daemon.name(),
                                daemon.interval().toSeconds(),
                                e);
                    }
                }
                Thread.sleep(daemon.interval());
            }
        } catch (InterruptedException stopping) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public void close() {
        closed = true;
        threads.forEach(Thread::interrupt);
        try {
            for (Thread thread : threads) {
                if (!thread.join(STOP_WAIT)) {
                    LOG.warn("{} is still in a pass; stopping without it", thread.getName());
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
