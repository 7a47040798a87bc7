package org.needletail.lifecycle.expiry;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.queue.QueueClient;
import org.needletail.common.conf.ReapingDelays;
import org.needletail.common.conf.Section;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.daemon.RateLimiter;
import org.needletail.node.reclaim.Watermarks;
import org.needletail.node.tasks.TaskGroup;

/** Carries out this expirer's share of the tasks, a few at a time and at a set rate. */
final class TaskRunner {

    private final QueueClient queue;
    private final ObjectRemover remover;
    private final InstantSource clock;
    private final RateLimiter pace;
    private final int concurrency;
    private final int expirers;
    private final int ownShare;
    private final Duration reclaimAge;
    private final ReapingDelays delays;

    TaskRunner(Section conf, QueueClient queue, ObjectRemover remover, InstantSource clock) {
        this.queue = queue;
        this.remover = remover;
        this.clock = clock;
        pace = new RateLimiter(conf.decimal("tasks_per_second", 50));
        concurrency = conf.integer("concurrency", 1, 1, 10_000);
        int processes = conf.integer("processes", 0, 0, Integer.MAX_VALUE);
        expirers = Math.max(1, processes);
        ownShare = processes == 0 ? 0 : conf.integer("process", 0, 0, processes - 1);
        reclaimAge = conf.seconds("reclaim_age", 604_800);
        delays = new ReapingDelays(conf);
    }

    /** Passes over those whose reaping is delayed. Tells how many have left the queue. */
    int run(List<ExpiryTask> tasks) throws IOException {
        Instant now = clock.instant();
        List<ExpiryTask> own = tasks.stream()
                .filter(task -> task.share(expirers) == ownShare)
                .filter(task -> !task.due().toInstant().isAfter(now.minus(delayOf(task))))
                .toList();
        var settled = new AtomicInteger();
        try (var running = new TaskGroup(concurrency)) {
            for (ExpiryTask task : own) {
                running.start(() -> Daemon.attempt(Expirer.NAME, task.target(), () -> {
                    pace.await();
                    settled.addAndGet(settle(task) ? 1 : 0);
                }));
            }
            running.finish();
        }
        return settled.get();
    }

    /** A deferred delete is a client's own, and no expiry. */
    private Duration delayOf(ExpiryTask task) {
        return task.unconditional() ? Duration.ZERO : delays.of(task.target());
    }

    /**
     * Its tombstone is then dated before the last sync of a primary that is away, and could be reclaimed without it.
     * The entry has to stay until that primary has taken it.
     */
    private boolean isLate(ExpiryTask task) {
        return task.due()
                .toInstant()
                .plus(Watermarks.step(reclaimAge).dividedBy(2))
                .isBefore(clock.instant());
    }

    private boolean settle(ExpiryTask task) throws IOException {
        try {
            remover.delete(task, isLate(task));
        } catch (StoreException.Unavailable e) {
            throw e;
        } catch (StoreException refusal) {
            if (!task.isSettledBy(refusal, clock.instant().minus(delayOf(task)).minus(reclaimAge))) {
                return false;
            }
        }
        queue.remove(task.entry());
        return true;
    }
}
