package org.needletail.monitor.audit;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.Urls;
import org.needletail.common.conf.Policy;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseException;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.database.DatabaseLocation;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.database.Databases;
import org.needletail.listing.rows.ContainerRow;
import org.needletail.listing.rows.ListedRow;
import org.needletail.listing.rows.ObjectRow;
import org.needletail.listing.rows.RowSelection;
import org.needletail.monitor.locate.Readability;
import org.needletail.monitor.locate.ReplicaProber;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Folders;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Compares the rows of one device's listings with what they name, and keeps the device's record of what is lost. */
final class DeviceAudit {
    static final int PAGE = 100;

    private static final Logger LOG = LoggerFactory.getLogger(DeviceAudit.class);

    /** A write or a conversion under way can look like a loss, but not alike at two looks that are this far apart. */
    private static final Duration BETWEEN_LOOKS = Duration.ofMillis(500);

    private final Databases databases;
    private final Disk disk;
    private final ReplicaProber surveyor;
    private final InstantSource clock;
    private final Budget budget;
    private final AuditFiles files;

    /** Limits the work. */
    interface Budget {
        /** Waits as long as these requests call for, and tells whether more may be made. */
        boolean spend(int requests) throws InterruptedException;
    }

    /** One row of the container or account whose path is {@code parent}. */
    record Listed(Database database, String parent, String name, int policy, Timestamp version) {
        String path() {
            return parent + "/" + name;
        }
    }

    private record Suspect(Listed row, ReplicaProber.Verdict verdict) {}

    DeviceAudit(Databases databases, Disk disk, ReplicaProber surveyor, InstantSource clock, Budget budget) {
        this.databases = databases;
        this.disk = disk;
        this.surveyor = surveyor;
        this.clock = clock;
        this.budget = budget;
        files = new AuditFiles(disk, databases.kind().folder());
    }

    AuditFiles files() {
        return files;
    }

    List<Integer> partitions() throws IOException {
        return disk.call(() -> Folders.list(top())).stream()
                .filter(name -> name.matches("0|[1-9]\\d{0,8}"))
                .map(Integer::valueOf)
                .sorted()
                .toList();
    }

    /** In order of their hashes. */
    List<Database> databasesIn(int partition) throws IOException {
        List<String> hashes = new ArrayList<>();
        disk.run(() -> {
            Path folder = top().resolve(Integer.toString(partition));
            for (Path suffix : Files.isDirectory(folder) ? Folders.entries(folder) : List.<Path>of()) {
                hashes.addAll(Files.isDirectory(suffix) ? Folders.list(suffix) : List.of());
            }
        });
        return hashes.stream()
                .filter(DatabaseLocation::isHash)
                .sorted()
                .map(hash -> databases.at(disk, partition, hash))
                .toList();
    }

    private Path top() {
        return disk.root().resolve(databases.kind().folder());
    }

    List<Listed> page(Database database, String marker) throws IOException {
        return rows(database, RowSelection.after(marker, PAGE));
    }

    private List<Listed> rows(Database database, RowSelection selection) throws IOException {
        String hidden = surveyor.cluster().conf().constraints().autoCreateAccountPrefix();
        try {
            return database.read(tables -> {
                DatabaseSummary listing = tables.summary();
                List<Listed> rows = new ArrayList<>();
                // The rows of the hidden accounts are entries of queues, with no objects behind them.
                if (listing.account().startsWith(hidden) || listing.isDeleted()) {
                    return rows;
                }
                for (ListedRow entry : tables.rows().list(selection, listing.policy())) {
                    if (entry instanceof ObjectRow row) {
                        rows.add(new Listed(
                                database,
                                listing.path(),
                                row.name(),
                                row.policy(),
                                row.times().data()));
                    } else if (entry instanceof ContainerRow row) {
                        rows.add(new Listed(database, listing.path(), row.name(), row.policy(), Timestamp.ZERO));
                    }
                }
                return rows;
            });
        } catch (DatabaseException e) {
            if (e.isMissing()) {
                return List.of();
            }
            throw e;
        }
    }

    private Optional<Listed> row(Database database, String name) throws IOException {
        return rows(database, new RowSelection(name, "", false, "", "", 1, false, true)).stream()
                .filter(row -> row.name.equals(name))
                .findFirst();
    }

    /** Records those that are lost, clears those that are not, and tells how many it could not judge. */
    int check(List<Listed> rows) throws IOException, InterruptedException {
        int undecided = 0;
        List<Suspect> suspects = new ArrayList<>();
        for (Listed row : rows) {
            ReplicaProber.Verdict verdict = look(row);
            switch (verdict.condition()) {
                case READABLE, GONE -> forget(row.path());
                case MISSING, UNREADABLE -> suspects.add(new Suspect(row, verdict));
                case UNKNOWN -> undecided++;
            }
            if (!budget.spend(verdict.requests())) {
                break;
            }
        }
        if (!suspects.isEmpty()) {
            Thread.sleep(BETWEEN_LOOKS);
        }
        for (Suspect suspect : suspects) {
            undecided += confirm(suspect) ? 0 : 1;
        }
        return undecided;
    }

    /** Whether the second look settled it. */
    private boolean confirm(Suspect suspect) throws IOException, InterruptedException {
        Listed row = suspect.row;
        ReplicaProber.Verdict again = look(row);
        var _ = budget.spend(again.requests());
        if (again.condition() == Readability.READABLE
                || again.condition() == Readability.GONE
                || !row(row.database, row.name).equals(Optional.of(row))) {
            return true;
        }
        if (again.condition() != suspect.verdict.condition() || !again.version().equals(suspect.verdict.version())) {
            return false;
        }
        var lost = new LostObject(
                row.path(),
                again.condition() == Readability.MISSING,
                clock.instant().getEpochSecond());
        if (disk.call(() -> files.add(lost))) {
            LOG.error("{} is listed, but cannot be read", Urls.quote(lost.path()));
        }
        return true;
    }

    private ReplicaProber.Verdict look(Listed row) {
        if (databases.kind() == DatabaseKind.ACCOUNT) {
            return surveyor.checkContainer(row.parent.substring(1), row.name);
        }
        ObjectName name = ObjectName.parse(row.path()).orElseThrow();
        var unknown = new ReplicaProber.Verdict(Readability.UNKNOWN, Timestamp.ZERO, null, 1);
        Optional<Policy> policy = surveyor.cluster().conf().policies().byIndex(row.policy);
        try {
            return policy.isEmpty() ? unknown : surveyor.check(policy.get(), name, row.version, clock.instant());
        } catch (StoreException layoutNotKnownHere) {
            return unknown;
        }
    }

    /** Looks again at the next objects on record, and gives the key to go on from; empty at the end. */
    String recheck(String after) throws IOException, InterruptedException {
        List<LostObject> page = disk.call(() -> files.after(after, PAGE));
        List<Listed> rows = new ArrayList<>();
        for (LostObject lost : page) {
            try {
                Optional<Listed> row = rowOf(lost.path());
                if (row.isPresent()) {
                    rows.add(row.get());
                } else {
                    // Deleted; or the listing has moved, and its other replicas have their own records.
                    forget(lost.path());
                }
            } catch (DatabaseException e) {
                LOG.warn("{} stays on record as lost: {}", Urls.quote(lost.path()), e.getMessage());
            }
        }
        var _ = check(rows);
        return page.size() < PAGE ? "" : page.getLast().key();
    }

    private Optional<Listed> rowOf(String path) throws IOException {
        Cluster cluster = surveyor.cluster();
        String[] names = path.split("/", databases.kind() == DatabaseKind.ACCOUNT ? 3 : 4);
        String name = names[names.length - 1];
        String hash = cluster.conf().hasher().hash(path.substring(0, path.length() - name.length() - 1));
        return row(databases.at(disk, databases.kind().ring(cluster).partition(hash), hash), name);
    }

    private void forget(String path) throws IOException {
        disk.run(() -> files.remove(path));
    }
}
