package org.needletail.common.threads;

import java.lang.management.ManagementFactory;
import java.util.concurrent.atomic.AtomicBoolean;
import jdk.management.VirtualThreadSchedulerMXBean;

/**
 * The few threads that carry all virtual threads. Nothing preempts a virtual thread, so a carrier is lost to the others
 * while it runs a busy socket loop, or waits for a disk.
 */
public final class CarrierThreads {
    private static final int USUAL = Integer.getInteger(
            "jdk.virtualThreadScheduler.parallelism", Runtime.getRuntime().availableProcessors());

    static {
        // A carrier with a busy socket loop never looks for other work, such as timers, so there must be a second.
        if (USUAL < 2) {
            add(1);
        }
    }

    private CarrierThreads() {}

    /** How many socket loops a process may run. */
    public static int forLoops() {
        return Math.max(1, USUAL / 2);
    }

    /** Lets this virtual thread block its carrier until the loan is closed. If that takes long, another stands in. */
    public static Loan borrow() {
        var loan = new Loan();
        if (Thread.currentThread().isVirtual()) {
            CoarseTimer.run(loan::replaceIfOut);
        }
        return loan;
    }

    /** Gives other virtual threads a turn, between the steps of work that might otherwise never wait. */
    @SuppressWarnings("ThreadPriorityCheck") // For a virtual thread it is more than a hint.
    public static void takeTurns() {
        if (Thread.currentThread().isVirtual()) {
            Thread.yield();
        }
    }

    private static synchronized void add(int carriers) {
        var scheduler = ManagementFactory.getPlatformMXBean(VirtualThreadSchedulerMXBean.class);
        scheduler.setParallelism(scheduler.getParallelism() + carriers);
    }

    /** A carrier that may be blocked. */
    public static final class Loan implements AutoCloseable {
        private static final int MAX_NUDGES = 64;

        private boolean closed;
        private boolean replaced;

        private Loan() {}

        private synchronized void replaceIfOut() {
            if (!closed) {
                add(1);
                replaced = true;
                wakeStandIn(new AtomicBoolean(), 1);
            }
        }

        /**
         * The scheduler starts a carrier only when work enters a queue that was empty, or fills one. What waits already
         * would wait for ever, so it is given empty threads until one of them has run.
         */
        private synchronized void wakeStandIn(AtomicBoolean awake, int threads) {
            if (!closed && !awake.get()) {
                for (int i = 0; i < threads; i++) {
                    Thread.startVirtualThread(() -> awake.set(true));
                }
                CoarseTimer.run(() -> wakeStandIn(awake, Math.min(4 * threads, MAX_NUDGES)));
            }
        }

        @Override
        public synchronized void close() {
            closed = true;
            if (replaced) {
                replaced = false;
                add(-1);
            }
        }
    }
}
