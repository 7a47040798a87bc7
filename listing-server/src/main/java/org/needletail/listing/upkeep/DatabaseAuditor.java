package org.needletail.listing.upkeep;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.needletail.cluster.Environment;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.database.DatabaseLocation;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.database.Databases;
import org.needletail.listing.database.FileStamp;
import org.needletail.listing.rows.RowTotals;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.daemon.RateLimiter;
import org.needletail.node.disk.Disk;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads every page of every database, so that damage is quarantined while the other replicas are still sound. */
public final class DatabaseAuditor {
    private static final Logger LOG = LoggerFactory.getLogger(DatabaseAuditor.class);

    /** However often it passes, a file that has not changed is read only this often. It is under the default interval. */
    private static final Duration REST = Duration.ofMinutes(20);

    /** One that keeps changing is read at no more than this rate, on average. */
    private static final long BYTES_PER_SECOND = 1 << 20;

    private record Audit(FileStamp stamp, Instant at) {
        boolean stillHolds(FileStamp now, Instant time) {
            Duration since = Duration.between(at, time).abs();
            return since.compareTo(REST) < 0
                    && (now.equals(stamp) || since.toSeconds() < now.size() / BYTES_PER_SECOND);
        }
    }

    /** How many of a disk's databases have a name that gives their hash, and how many do not. */
    private record Tally(long named, long misnamed) {
        static final Tally NONE = new Tally(0, 0);

        Tally plus(Tally other) {
            return new Tally(named + other.named, misnamed + other.misnamed);
        }

        /** Under a wrong swift.conf only the databases made since then pass, so a few that do prove nothing. */
        boolean showsDamage() {
            return misnamed > 0 && named >= misnamed;
        }
    }

    private final InstantSource clock;
    private final NameCheck names;
    private final DatabaseSweep sweep;
    private final RateLimiter pace;
    private final Cache<DatabaseLocation, Audit> passed = Caffeine.newBuilder()
            .maximumSize(Databases.REMEMBERED)
            .executor(Runnable::run)
            .build();

    private DatabaseAuditor(Environment environment, DatabaseSweep sweep, RateLimiter pace) {
        clock = environment.clock();
        names = new NameCheck(environment);
        this.sweep = sweep;
        this.pace = pace;
    }

    public static Daemon daemon(ConfFile file, Environment environment, Databases databases) {
        String name = databases.kind().label() + "-auditor";
        Section conf = file.section(name);
        var auditor = new DatabaseAuditor(
                environment,
                new DatabaseSweep(name, conf, databases, 1),
                new RateLimiter(conf.decimal(databases.kind().folder() + "_per_second", 200)));
        return new Daemon(name, conf.seconds("interval", 1800), auditor::pass);
    }

    private void pass() throws IOException, InterruptedException {
        Map<Disk, Tally> tallies = new ConcurrentHashMap<>();
        sweep.run(
                _ -> true,
                database -> tallies.merge(
                        database.location().disk(), audit(database) ? new Tally(1, 0) : new Tally(0, 1), Tally::plus));
        if (tallies.values().stream().anyMatch(Tally::showsDamage)) {
            sweep.run(disk -> tallies.getOrDefault(disk, Tally.NONE).showsDamage(), this::quarantineIfMisnamed);
        }
    }

    private void quarantineIfMisnamed(Database database) throws IOException, InterruptedException {
        if (passed.getIfPresent(database.location()) == null) {
            pace.await();
            database.quarantineUnless(summary -> names.passes(database, summary), NameCheck.MISMATCH);
        }
    }

    /** Whether its name gives its hash. Any other damage is thrown. */
    private boolean audit(Database database) throws IOException, InterruptedException {
        FileStamp stamp = database.stamp();
        Audit last = passed.getIfPresent(database.location());
        if (last != null && last.stillHolds(stamp, clock.instant())) {
            return true;
        }
        pace.await();
        DatabaseSummary summary = database.verify();
        if (!names.passes(database, summary)) {
            LOG.warn("{}: {}; if most on the disk are so, check swift.conf", database.location(), NameCheck.MISMATCH);
            passed.invalidate(database.location());
            return false;
        }
        if (summary.kind() == DatabaseKind.ACCOUNT
                && !summary.byPolicy().values().stream()
                        .reduce(RowTotals.NONE, RowTotals::plus)
                        .equals(summary.totals())) {
            LOG.error(
                    "{}: the totals by policy do not add up to the account's; if the other replicas' do, remove this one",
                    database.location());
        }
        passed.put(database.location(), new Audit(stamp, clock.instant()));
        return true;
    }
}
