package org.needletail.listing.replication;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.needletail.cluster.Environment;
import org.needletail.common.Urls;
import org.needletail.listing.database.DatabaseException;
import org.needletail.listing.database.DatabaseLocation;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.database.Databases;
import org.needletail.listing.database.Snapshot;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Folders;
import org.needletail.node.reclaim.Unquarantine;
import org.needletail.node.reclaim.Unquarantine.Outcome;

/** Puts sound databases back from a device's quarantine. One whose place has been filled since is merged into that. */
public record DatabaseRestorer(Environment environment, Databases databases, Disk disk, Unquarantine run)
        implements Unquarantine.Restorer {
    @Override
    public void restore(Path entry) throws IOException {
        List<String> hashes = disk.call(() -> Folders.list(entry)).stream()
                .filter(name -> name.endsWith(".db"))
                .map(name -> name.substring(0, name.length() - ".db".length()))
                .filter(DatabaseLocation::isHash)
                .toList();
        if (hashes.size() != 1) {
            run.tell(Outcome.DAMAGED, entry, "it holds no database");
            return;
        }
        try {
            restore(entry, hashes.getFirst());
        } catch (DatabaseException e) {
            if (e.reason() != DatabaseException.Reason.DAMAGED) {
                throw e;
            }
            run.tell(Outcome.DAMAGED, entry, String.valueOf(e.getMessage()));
        }
    }

    private void restore(Path entry, String hash) throws IOException {
        var database =
                databases.at(disk, databases.kind().ring(environment.cluster()).partition(hash), hash);
        try (var snapshot = Snapshot.ofSetAside(database.location(), entry)) {
            DatabaseSummary found = snapshot.verify(true);
            if (!environment.cluster().conf().hasher().hash(found.path()).equals(hash)) {
                run.tell(Outcome.DAMAGED, entry, "its name does not give its hash");
                return;
            }
            new SnapshotReceiver(environment).take(snapshot, found, database);
            disk.run(() -> {
                for (Path file : Folders.entries(entry)) {
                    Files.delete(file);
                }
                Files.delete(entry);
            });
            run.tell(Outcome.PUT_BACK, entry, Urls.quote(found.path()));
        }
    }
}
