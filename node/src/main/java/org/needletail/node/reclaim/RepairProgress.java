package org.needletail.node.reclaim;

import java.io.IOException;
import java.nio.file.Files;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Disks;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Turns passes into reports and watermarks. A device has synced up to the oldest time at which a pass last got through
 * each of its partitions, so a busy device needs no pass that gets through all of them.
 */
public final class RepairProgress {
    private static final Logger LOG = LoggerFactory.getLogger(RepairProgress.class);

    private final Disks disks;
    private final SyncFiles files;
    private final InstantSource clock;
    private final double step;
    private final Map<SyncFiles.Key, Pass> latest = new ConcurrentHashMap<>();

    /**
     * The latest pass of this process.
     *
     * @param savedSyncedAt what the device's file then said. If it now says less, this is another disk.
     * @param settledAt by partition, where that is before this pass
     */
    private record Pass(RepairReport report, double savedSyncedAt, Map<Integer, Double> settledAt) {}

    RepairProgress(Disks disks, SyncFiles files, InstantSource clock, double step) {
        this.disks = disks;
        this.files = files;
        this.clock = clock;
        this.step = step;
    }

    public PassTally begin(Disk disk, DataFolder folder) {
        return new PassTally(new SyncFiles.Key(disk, folder.name()), clock.millis() / 1e3);
    }

    /** Only for a pass that has told the tally of everything in the folder. A failure is logged. */
    public void finish(PassTally tally) {
        SyncFiles.Key key = tally.key;
        try {
            if (key.disk().callOrGiveUp(() -> Files.notExists(key.disk().root().resolve(key.folder())))) {
                latest.remove(key);
                files.change(key, saved -> saved.report() == null ? saved : saved.startingAt(tally.startedAt));
            } else {
                files.change(key, saved -> advance(tally, saved));
            }
        } catch (IOException e) {
            LOG.warn(
                    "Cannot record the repair of {} on device {}: {}",
                    key.folder(),
                    key.disk().name(),
                    e.toString());
        }
    }

    private SyncState advance(PassTally tally, SyncState saved) {
        Pass known = latest.get(tally.key);
        Pass last = known != null && known.savedSyncedAt <= saved.syncedAt() ? known : null;
        Map<Integer, Double> settledAt = new HashMap<>();
        tally.unsettled.forEach(partition -> settledAt.put(
                partition,
                last == null ? saved.syncedAt() : last.settledAt.getOrDefault(partition, last.report.checkedAt())));
        double syncedAt = settledAt.values().stream()
                .map(time -> Math.max(time, saved.syncedAt()))
                .reduce(tally.startedAt, Math::min);
        RepairReport report = tally.report(syncedAt > 0 ? syncedAt : null);
        latest.put(tally.key, new Pass(report, saved.syncedAt(), settledAt));
        RepairReport old = saved.report();
        // An idle disk is left alone, and a failing one is not synced after each pass.
        boolean news = last == null
                || old == null
                || Math.abs(report.checkedAt() - old.checkedAt()) >= step
                || Math.abs(syncedAt - saved.syncedAt()) >= step
                || (report.outOfSync() > 0) != (old.outOfSync() > 0)
                || (report.handoffs() > 0) != (old.handoffs() > 0);
        return news ? new SyncState(report, saved.baseline(), saved.reclaimedBefore()) : saved;
    }

    /** For the data folders whose names start so. The passes may have run in another process. */
    public List<RepairReport> reports(String prefix) {
        List<RepairReport> reports = new ArrayList<>();
        try {
            disks.available().forEach(disk -> addReports(disk, prefix, reports));
        } catch (IOException e) {
            LOG.warn("Cannot list the devices: {}", e.toString());
        }
        return reports;
    }

    private void addReports(Disk disk, String prefix, List<RepairReport> reports) {
        try {
            for (SyncFiles.Key key : files.keysOn(disk)) {
                RepairReport saved = key.folder().startsWith(prefix)
                        ? files.read(key).state().report()
                        : null;
                Pass own = latest.get(key);
                if (saved != null) {
                    reports.add(own != null && own.report.checkedAt() > saved.checkedAt() ? own.report : saved);
                }
            }
        } catch (IOException e) {
            LOG.warn("Cannot read what repair found on device {}: {}", disk.name(), e.toString());
        }
    }
}
