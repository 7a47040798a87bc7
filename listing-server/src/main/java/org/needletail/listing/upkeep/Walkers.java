package org.needletail.listing.upkeep;

import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.needletail.common.disk.Disk;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** At most one thread for each disk. A call to a hung disk cannot be broken off, so its thread is left behind. */
final class Walkers {
    private static final Logger LOG = LoggerFactory.getLogger(Walkers.class);
    private static final Duration POLL = Duration.ofMillis(500);
    private static final Duration TIME_TO_STOP = Duration.ofSeconds(2);

    private final String daemon;
    private final InstantSource clock;
    private final Duration patience;
    private final Map<Disk, Thread> threads = new ConcurrentHashMap<>();
    private final Map<Disk, Instant> lastProgress = new ConcurrentHashMap<>();

    Walkers(String daemon, InstantSource clock, Duration patience) {
        this.daemon = daemon;
        this.clock = clock;
        this.patience = patience;
    }

    void noteProgress(Disk disk) {
        lastProgress.put(disk, clock.instant());
    }

    /** Starts each disk's walk, and waits until each has ended or stalled. */
    void run(List<Disk> disks, Function<Disk, Crew.Task> walk) throws InterruptedException {
        Map<Disk, Thread> started = new LinkedHashMap<>();
        for (Disk disk : disks) {
            Thread earlier = threads.get(disk);
            if (earlier != null && earlier.isAlive()) {
                LOG.warn("{} skipped {}: an earlier pass is still at work there", daemon, disk.root());
            } else {
                noteProgress(disk);
                started.put(disk, Thread.startVirtualThread(() -> Crew.attempt(daemon, disk.root(), walk.apply(disk))));
            }
        }
        threads.putAll(started);
        try {
            for (Map.Entry<Disk, Thread> each : started.entrySet()) {
                await(each.getKey(), each.getValue());
            }
        } catch (InterruptedException e) {
            threads.values().forEach(Thread::interrupt);
            for (Thread thread : started.values()) {
                var _ = thread.join(TIME_TO_STOP);
            }
            throw e;
        }
    }

    private void await(Disk disk, Thread thread) throws InterruptedException {
        while (!thread.join(POLL)) {
            if (clock.instant().minus(patience).isAfter(lastProgress.getOrDefault(disk, Instant.MIN))) {
                LOG.error(
                        "{} has made no progress on {} for {} s, and goes on without it; check the disk",
                        daemon,
                        disk.root(),
                        patience.toSeconds());
                return;
            }
        }
    }
}
