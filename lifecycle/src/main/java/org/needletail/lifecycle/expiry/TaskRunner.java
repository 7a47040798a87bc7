package org.needletail.lifecycle.expiry;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import org.needletail.cluster.Fanout;
import org.needletail.cluster.reclaim.Watermarks;
import org.needletail.common.conf.ReapingDelays;
import org.needletail.common.conf.Section;
import org.needletail.common.daemon.Pace;
import org.needletail.lifecycle.queue.QueueClient;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Carries out this expirer's share of the tasks, a few at a time and at a set rate. */
final class TaskRunner {
    private static final Logger LOG = LoggerFactory.getLogger(TaskRunner.class);

    private final QueueClient queue;
    private final ObjectRemover remover;
    private final InstantSource clock;
    private final Pace pace;
    private final int concurrency;
    private final int expirers;
    private final int ownShare;
    private final Duration reclaimAge;
    private final ReapingDelays delays;

    TaskRunner(Section conf, QueueClient queue, ObjectRemover remover, InstantSource clock) {
        this.queue = queue;
        this.remover = remover;
        this.clock = clock;
        pace = new Pace(conf.decimal("tasks_per_second", 50));
        concurrency = conf.integer("concurrency", 1, 1, 10_000);
        int processes = conf.integer("processes", 0, 0, Integer.MAX_VALUE);
        expirers = Math.max(1, processes);
        ownShare = processes == 0 ? 0 : conf.integer("process", 0, 0, processes - 1);
        reclaimAge = conf.seconds("reclaim_age", 604_800);
        delays = new ReapingDelays(conf);
    }

    /** Passes over those whose reaping is delayed. Tells how many have left the queue. */
    int run(List<Task> tasks) throws IOException, InterruptedException {
        Instant now = clock.instant();
        Iterator<Task> own = tasks.stream()
                .filter(task -> task.share(expirers) == ownShare)
                .filter(task -> !task.due().toInstant().isAfter(now.minus(delayOf(task))))
                .iterator();
        int settled = 0;
        try (var running = new Fanout<Boolean>(_ -> {})) {
            while (own.hasNext() || running.pending() > 0) {
                if (own.hasNext() && running.pending() < concurrency) {
                    Task task = own.next();
                    pace.await();
                    running.start(() -> settle(task));
                } else if (Objects.equals(running.next(), true)) {
                    settled++;
                }
            }
        }
        return settled;
    }

    /** A deferred delete is a client's own, and no expiry. */
    private Duration delayOf(Task task) {
        return task.unconditional() ? Duration.ZERO : delays.of(task.target());
    }

    /**
     * Its tombstone is then dated before the last sync of a primary that is away, and could be reclaimed without it.
     * The entry has to stay until that primary has taken it.
     */
    private boolean isLate(Task task) {
        return task.due()
                .toInstant()
                .plus(Watermarks.step(reclaimAge).dividedBy(2))
                .isBefore(clock.instant());
    }

    private boolean settle(Task task) {
        try {
            int status = remover.delete(task, isLate(task));
            if (status >= 500) {
                LOG.warn("{} has expired, but deleting it gave {}; the next pass tries again", task.target(), status);
            }
            return task.isSettledBy(status, clock.instant().minus(delayOf(task)).minus(reclaimAge))
                    && queue.remove(task.entry());
        } catch (IOException e) {
            LOG.warn("{} has expired, but cannot be deleted: {}", task.target(), e.getMessage());
            return false;
        }
    }
}
