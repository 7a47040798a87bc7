package org.needletail.node.disk;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiPredicate;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.tasks.TaskGroup;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs one daemon's passes over each device apart, so that a device which hangs holds up no other. */
public final class DiskWalks {
    private static final Logger LOG = LoggerFactory.getLogger(DiskWalks.class);
    private static final Duration POLL = Duration.ofSeconds(1);

    private final String daemon;
    private final BiPredicate<Disk, Thread> isStuck;
    private final Map<Disk, Thread> walkers = new ConcurrentHashMap<>();

    /** One device's part of a pass. */
    @FunctionalInterface
    public interface Walk {
        void over(Disk disk) throws IOException, InterruptedException;
    }

    public DiskWalks(String daemon) {
        this(daemon, Disk::holdsUp);
    }

    /** For walks that hand their work to other threads. One is stuck once any task on its device has run this long. */
    public DiskWalks(String daemon, Duration patience) {
        this(daemon, (disk, _) -> disk.hasTaskOlderThan(patience));
    }

    private DiskWalks(String daemon, BiPredicate<Disk, Thread> isStuck) {
        this.daemon = daemon;
        this.isStuck = isStuck;
    }

    /** Returns once each walk has ended or is stuck. A device gets no new walk while its last one goes on. */
    public void run(List<Disk> disks, Walk walk) throws InterruptedException {
        walkers.values().removeIf(walker -> !walker.isAlive());
        for (Disk disk : disks) {
            walkers.computeIfAbsent(disk, _ -> Thread.ofVirtual().name(daemon).start(() -> walk(disk, walk)));
        }
        try {
            for (Map.Entry<Disk, Thread> walker : walkers.entrySet()) {
                await(walker.getKey(), walker.getValue());
            }
        } catch (InterruptedException stopping) {
            walkers.values().forEach(Thread::interrupt);
            for (Thread walker : walkers.values()) {
                walker.join(POLL);
            }
            throw stopping;
        }
    }

    private void walk(Disk disk, Walk walk) {
        try {
            walk.over(disk);
        } catch (InterruptedException stopping) {
            Thread.currentThread().interrupt();
        } catch (IOException | RuntimeException e) {
            if (TaskGroup.mayGoOn()) {
                Daemon.countSkipped();
                LOG.error("{} leaves device {} to its next pass: {}", daemon, disk.name(), e.toString());
            }
        }
    }

    private void await(Disk disk, Thread walker) throws InterruptedException {
        while (!walker.join(POLL)) {
            if (isStuck.test(disk, walker)) {
                Daemon.countSkipped();
                LOG.warn("{} goes on without device {}, which is stuck", daemon, disk.name());
                return;
            }
        }
    }
}
