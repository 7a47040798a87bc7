package org.needletail.replicator.pass;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.ReplicaStatus;
import org.needletail.cluster.wire.Target;
import org.needletail.common.Timestamp;
import org.needletail.common.Urls;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.FolderState;
import org.needletail.diskfile.ObjectFile;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Folders;
import org.needletail.node.disk.MediaErrors;
import org.needletail.node.reclaim.Unquarantine;
import org.needletail.node.reclaim.Unquarantine.Outcome;
import org.needletail.object.store.ObjectStore;
import org.needletail.ring.Device;

/** Puts one policy's sound files back from a device's quarantine, each where its own name belongs. */
record QuarantineRestorer(
        Cluster cluster, ObjectStore store, NodeClient nodes, Disk disk, Policy policy, Unquarantine run)
        implements Unquarantine.Restorer {
    @Override
    public void restore(Path entry) throws IOException {
        boolean left = false;
        for (Path path : disk.call(() -> Folders.entries(entry))) {
            Optional<ObjectFile> file = ObjectFile.parse(Folders.nameOf(path), policy.isErasureCoded());
            if (file.isEmpty()) {
                run.tell(Outcome.DAMAGED, path, "it is no file of an object");
                left = true;
            } else if (file.get().kind() != ObjectFile.Kind.DURABLE) {
                left |= !restore(path, file.get());
            }
        }
        if (!left) {
            disk.run(() -> {
                for (Path marker : Folders.entries(entry)) {
                    Files.delete(marker);
                }
                Files.delete(entry);
            });
        }
    }

    private boolean restore(Path path, ObjectFile file) throws IOException {
        String name;
        try {
            name = disk.call(() -> store.format().verifySetAside(disk, path, file));
        } catch (IOException e) {
            if (!(e instanceof DamagedFileException) && !MediaErrors.isMediaError(e)) {
                throw e;
            }
            run.tell(Outcome.DAMAGED, path, String.valueOf(e.getMessage()));
            return false;
        }
        String hash = cluster.conf().hasher().hash(name);
        DiskFile folder = store.partition(
                        disk, policy, cluster.objectRing(policy).partition(hash))
                .object(hash);
        disk.run(() -> folder.putBack(path, file));
        if (file.kind() == ObjectFile.Kind.DATA && !settleCommit(path, file, name, folder)) {
            run.tell(
                    Outcome.LEFT,
                    path,
                    "too few archives of " + Urls.quote(name)
                            + " are back to commit it; with the servers up, run this on every host and then here"
                            + " again");
            return false;
        }
        disk.run(() -> Files.delete(path));
        run.tell(Outcome.PUT_BACK, path, Urls.quote(name));
        return true;
    }

    /** An archive's commit is removed once it stands alone. To make one up could replace the last version that decodes. */
    private boolean settleCommit(Path path, ObjectFile archive, String name, DiskFile folder) throws IOException {
        Timestamp version = archive.timestamp();
        FolderState state = disk.call(folder::state);
        if (!version.isAfter(Timestamp.max(state.deletedAt(), requireNonNullElse(state.durable(), Timestamp.ZERO)))) {
            return true;
        }
        Path marker = path.resolveSibling(ObjectFile.durableName(version));
        boolean commit = disk.call(() -> Files.exists(marker)) || isCommittedOrDecodes(archive, name, folder);
        if (commit) {
            disk.run(() -> folder.commit(version));
        }
        return commit;
    }

    private boolean isCommittedOrDecodes(ObjectFile archive, String name, DiskFile folder) {
        int partition = folder.partition().number();
        var indexes = new BitSet();
        indexes.set(archive.fragmentIndex());
        List<Device> primaries = cluster.objectRing(policy).primaries(partition);
        for (Device primary : primaries) {
            ReplicaStatus there =
                    ReplicaStatus.ask(nodes, Target.forReplication(primary, partition), name, policy, true);
            if (there.committedVersion().equals(archive.timestamp())) {
                return true;
            }
            there.indexesOf(archive.timestamp())
                    .filter(index -> index >= 0 && index < primaries.size())
                    .forEach(index -> indexes.set((int) index));
        }
        return cluster.codec(policy).canDecode(indexes.get(0, primaries.size()));
    }
}
