package org.needletail.object.store;

import java.time.Duration;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.DiskFile;

/** The objects that wait to be mended ahead of the next pass. What does not fit is dropped, and left to that pass. */
public final class HintQueue {
    private static final int CAPACITY = 4096;

    /** A copy may only have looked missing because its write was still under way. */
    private static final Duration SETTLING = Duration.ofMillis(500);

    private final Set<Hint> waiting = ConcurrentHashMap.newKeySet();
    private final BlockingQueue<Entry> queue = new LinkedBlockingQueue<>(CAPACITY);
    private volatile Predicate<Policy> served = _ -> false;

    /**
     * One object to see to.
     *
     * @param forDevice the id of a device that needs our copy; empty if it is our copy that is in doubt
     */
    public record Hint(DiskFile folder, OptionalInt forDevice) {}

    private record Entry(Hint hint, long dueNanos) {}

    /** Until now no hint was taken, so that a node without daemons leaves its disks alone. */
    public void open(Predicate<Policy> policies) {
        served = policies;
    }

    /** Asks for this node's copy to be checked, and replaced if need be. */
    public void suspect(DiskFile folder) {
        var _ = offer(new Hint(folder, OptionalInt.empty()));
    }

    public boolean offer(Hint hint) {
        if (!served.test(hint.folder.partition().policy())) {
            return false;
        }
        long due = System.nanoTime() + (hint.forDevice.isEmpty() ? SETTLING.toNanos() : 0);
        if (waiting.add(hint) && !queue.offer(new Entry(hint, due))) {
            waiting.remove(hint);
            return false;
        }
        return true;
    }

    public Hint take() throws InterruptedException {
        Entry next = queue.take();
        TimeUnit.NANOSECONDS.sleep(next.dueNanos - System.nanoTime());
        waiting.remove(next.hint);
        return next.hint;
    }
}
