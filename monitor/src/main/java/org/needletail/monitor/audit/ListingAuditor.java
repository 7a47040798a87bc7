package org.needletail.monitor.audit;

import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.function.BooleanSupplier;
import org.needletail.cluster.Environment;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseException;
import org.needletail.listing.database.Databases;
import org.needletail.monitor.audit.AuditFiles.Progress;
import org.needletail.monitor.locate.ReplicaProber;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.daemon.RateLimiter;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskWalks;
import org.needletail.node.tasks.Fanout;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Goes round the rows of a container or account server at a bounded rate. Each replica of a listing does so, so that no one
 * device's loss hides a finding. A round can take weeks, and goes on where it was after a restart.
 */
public final class ListingAuditor {
    public static final String NAME = "listing-auditor";

    private static final Logger LOG = LoggerFactory.getLogger(ListingAuditor.class);
    private static final Duration BETWEEN_SAVES = Duration.ofMinutes(1);
    private static final Duration SPOT_CHECK_TIME = Duration.ofSeconds(2);

    private final Databases databases;
    private final ReplicaProber surveyor;
    private final InstantSource clock;
    private final Duration interval;
    private final RateLimiter pace;
    private final DiskWalks rounds = new DiskWalks(NAME);
    private final Semaphore spotChecks = new Semaphore(1);

    public ListingAuditor(ConfFile file, Environment environment, Databases databases) {
        Section conf = file.section(NAME);
        this.databases = databases;
        surveyor = new ReplicaProber(environment.cluster(), new NodeClient(environment, conf, 10));
        clock = environment.clock();
        interval = conf.seconds("interval", 600);
        pace = new RateLimiter(conf.decimal("requests_per_second", 50));
    }

    public Daemon daemon() {
        return new Daemon(
                NAME, interval, () -> rounds.run(databases.disks().available(), disk -> new Round(disk).run()));
    }

    /**
     * Checks what it can in a moment, for someone who is waiting: what is on record, and then the first rows of
     * listings at random. For a small cluster that is everything, and counts as a round.
     */
    public void spotCheck() throws IOException {
        if (!spotChecks.tryAcquire()) {
            return;
        }
        long deadline = System.nanoTime() + SPOT_CHECK_TIME.toNanos();
        try (var disks = new Fanout<Boolean>(_ -> {})) {
            for (Disk disk : databases.disks().available()) {
                disks.start(() -> spotCheck(disk, () -> System.nanoTime() - deadline < 0));
            }
            // Second looks come after the deadline.
            while (disks.nextBefore(deadline + 2 * SPOT_CHECK_TIME.toNanos()) != null) {
                // Each has made its own records.
            }
        } finally {
            spotChecks.release();
        }
    }

    private boolean spotCheck(Disk disk, BooleanSupplier hasTime) {
        var audit = new DeviceAudit(databases, disk, surveyor, clock, _ -> hasTime.getAsBoolean());
        try {
            long beganAt = clock.instant().getEpochSecond();
            var _ = audit.recheck("");
            List<Integer> partitions = shuffled(audit.partitions());
            long undecided = 0;
            for (int partition : partitions) {
                for (Database database :
                        hasTime.getAsBoolean() ? shuffled(audit.databasesIn(partition)) : List.<Database>of()) {
                    undecided += spotCheck(audit, database, hasTime);
                }
            }
            if (!partitions.isEmpty() && hasTime.getAsBoolean()) {
                Progress whole = disk.call(audit.files()::progress).checked(beganAt, undecided);
                disk.run(() -> audit.files().save(whole));
            }
        } catch (IOException e) {
            LOG.warn("The spot check of device {} ended early: {}", disk.name(), e.getMessage());
        } catch (InterruptedException stopping) {
            Thread.currentThread().interrupt();
        }
        return true;
    }

    /** Tells how many rows it could not judge. */
    private static int spotCheck(DeviceAudit audit, Database database, BooleanSupplier hasTime)
            throws IOException, InterruptedException {
        int undecided = 0;
        try {
            for (String marker = ""; hasTime.getAsBoolean(); ) {
                List<DeviceAudit.Listed> rows = audit.page(database, marker);
                undecided += audit.check(rows);
                if (rows.size() < DeviceAudit.PAGE) {
                    break;
                }
                marker = rows.getLast().name();
            }
            return undecided;
        } catch (DatabaseException e) {
            LOG.warn("The spot check skipped {}: {}", database.location(), e.getMessage());
            return undecided + 1;
        }
    }

    private static <T> List<T> shuffled(List<T> items) {
        List<T> copy = new ArrayList<>(items);
        Collections.shuffle(copy);
        return copy;
    }

    /** One device's round, or what is left of it. */
    private final class Round {
        private final Disk disk;
        private final AuditFiles files;
        private final DeviceAudit audit;
        private Progress progress;
        private String rechecked = "";
        private long savedAt = System.nanoTime();

        Round(Disk disk) throws IOException {
            this.disk = disk;
            audit = new DeviceAudit(databases, disk, surveyor, clock, requests -> {
                pace.await(requests);
                return true;
            });
            files = audit.files();
            progress = disk.call(files::progress).begun(clock.instant().getEpochSecond());
        }

        void run() throws IOException, InterruptedException {
            Progress start = progress;
            List<Integer> partitions = audit.partitions();
            for (int partition : partitions) {
                for (Database database :
                        partition < start.partition() ? List.<Database>of() : audit.databasesIn(partition)) {
                    int order = partition > start.partition()
                            ? 1
                            : database.location().hash().compareTo(start.hash());
                    if (order >= 0) {
                        check(database, order == 0 ? start.marker() : "");
                    }
                }
            }
            do {
                rechecked = audit.recheck(rechecked);
            } while (!rechecked.isEmpty());
            if (!partitions.isEmpty()) {
                disk.run(() -> files.save(progress.ended()));
            }
        }

        private void check(Database database, String from) throws IOException, InterruptedException {
            for (String marker = from; marker != null; ) {
                pace.await();
                List<DeviceAudit.Listed> rows = List.of();
                int undecided;
                try {
                    rows = audit.page(database, marker);
                    undecided = audit.check(rows);
                } catch (DatabaseException e) {
                    LOG.warn("{} skipped {}: {}", NAME, database.location(), e.getMessage());
                    undecided = 1;
                }
                String last = rows.isEmpty() ? marker : rows.getLast().name();
                progress = progress.at(
                        database.location().partition(), database.location().hash(), last, undecided);
                marker = rows.size() < DeviceAudit.PAGE ? null : last;
                if (System.nanoTime() - savedAt > BETWEEN_SAVES.toNanos()) {
                    disk.run(() -> files.save(progress));
                    // What has been put back or deleted must not wait for the end of the round.
                    rechecked = audit.recheck(rechecked);
                    savedAt = System.nanoTime();
                }
            }
        }
    }
}
