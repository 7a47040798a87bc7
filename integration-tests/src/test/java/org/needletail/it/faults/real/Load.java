package org.needletail.it.faults.real;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.needletail.it.faults.Caller;
import org.needletail.it.faults.Operation;

/** Clients that write and read , from when it is made until it is closed. */
final class Load implements AutoCloseable {
    private static final int CLIENTS = 4;
    private static final int LIFEPOINT_PERCENT = 10;
    private static final Duration SHORTEST_TURN = Duration.ofMillis(200);

    private final ExecutorService clients = Executors.newVirtualThreadPerTaskExecutor();
    private final List<Future<?>> results = new ArrayList<>();
    private final Semaphore done = new Semaphore(0);
    private volatile boolean stopping;

    Load(List<Caller> callers, List<String> names, Random random, AtomicInteger ids) {
        for (int client = 0; client < CLIENTS; client++) {
            Caller caller = callers.get(client % callers.size());
            var own = new Random(random.nextLong());
            results.add(clients.submit(() -> {
                while (!stopping) {
                    String name = names.get(own.nextInt(names.size()));
                    long began = System.nanoTime();
                    caller.perform(Operation.randomOrConditional(own, ids.incrementAndGet(), name, LIFEPOINT_PERCENT));
                    done.release();
                    // Requests that fail at once would flood the checker with unknown outcomes.
                    LockSupport.parkNanos(began + SHORTEST_TURN.toNanos() - System.nanoTime());
                }
            }));
        }
    }

    /** Waits until so many more requests have ended, in any way. */
    void await(int requests) throws InterruptedException {
        var _ = done.drainPermits();
        if (!done.tryAcquire(requests, 5, TimeUnit.MINUTES)) {
            throw new AssertionError("the clients have come to a halt");
        }
    }

    /** No new request begins. */
    void stop() {
        stopping = true;
    }

    @Override
    public void close() {
        stop();
        clients.close();
        for (Future<?> result : results) {
            if (result.state() == Future.State.FAILED) {
                throw new AssertionError("a client failed", result.exceptionNow());
            }
        }
    }
}
