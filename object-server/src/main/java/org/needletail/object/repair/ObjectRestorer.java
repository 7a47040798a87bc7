package org.needletail.object.repair;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Target;
import org.needletail.cluster.reclaim.Unquarantine;
import org.needletail.cluster.reclaim.Unquarantine.Outcome;
import org.needletail.common.Json;
import org.needletail.common.Timestamp;
import org.needletail.common.Urls;
import org.needletail.common.conf.Policy;
import org.needletail.common.disk.Disk;
import org.needletail.common.disk.Folders;
import org.needletail.common.disk.MediaErrors;
import org.needletail.object.diskfile.DamagedFileException;
import org.needletail.object.diskfile.FolderState;
import org.needletail.object.diskfile.ObjectFile;
import org.needletail.object.diskfile.ObjectFolder;
import org.needletail.object.diskfile.ObjectStore;
import org.needletail.object.diskfile.SetAsideFile;
import org.needletail.ring.Device;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Puts one policy's sound files back from a device's quarantine, each where its own name belongs. */
record ObjectRestorer(Cluster cluster, ObjectStore store, NodeClient nodes, Disk disk, Policy policy, Unquarantine run)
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
        SetAsideFile sound;
        try {
            sound = disk.call(() -> SetAsideFile.check(disk, path, file));
        } catch (IOException e) {
            if (!(e instanceof DamagedFileException) && !MediaErrors.isMediaError(e)) {
                throw e;
            }
            run.tell(Outcome.DAMAGED, path, String.valueOf(e.getMessage()));
            return false;
        }
        String hash = cluster.conf().hasher().hash(sound.name());
        ObjectFolder folder = store.partition(
                        disk, policy, cluster.objectRing(policy).partition(hash))
                .object(hash);
        disk.run(() -> sound.linkInto(folder));
        if (file.kind() == ObjectFile.Kind.DATA && !settleCommit(sound, folder)) {
            run.tell(
                    Outcome.LEFT,
                    path,
                    "too few archives of " + Urls.quote(sound.name())
                            + " are back to commit it; with the servers up, run this on every host and then here"
                            + " again");
            return false;
        }
        disk.run(() -> Files.delete(path));
        run.tell(Outcome.PUT_BACK, path, Urls.quote(sound.name()));
        return true;
    }

    /** An archive's commit is removed once it stands alone. To make one up could replace the last version that decodes. */
    private boolean settleCommit(SetAsideFile archive, ObjectFolder folder) throws IOException {
        Timestamp version = archive.file().timestamp();
        FolderState state = disk.call(folder::state);
        if (!version.isAfter(Timestamp.max(state.deletedAt(), requireNonNullElse(state.durable(), Timestamp.ZERO)))) {
            return true;
        }
        Path marker = archive.path().resolveSibling(ObjectFile.durableName(version));
        boolean commit = disk.call(() -> Files.exists(marker)) || isCommittedOrDecodes(archive, folder);
        if (commit) {
            disk.run(() -> folder.commit(version));
        }
        return commit;
    }

    private boolean isCommittedOrDecodes(SetAsideFile archive, ObjectFolder folder) {
        String version = archive.file().timestamp().internal();
        int partition = folder.partition().number();
        Request request = Peers.request("HEAD", policy).withPath(archive.name());
        request.headers().set(Backend.FRAGMENT_PREFERENCES, "[]");
        var indexes = new BitSet();
        indexes.set(archive.file().fragmentIndex());
        List<Device> primaries = cluster.objectRing(policy).primaries(partition);
        for (Device primary : primaries) {
            try (Response answer = nodes.call(Target.forReplication(primary, partition), request)) {
                if (version.equals(answer.headers().get(Backend.DURABLE_TIMESTAMP))) {
                    return true;
                }
                Json.read(answer.headers().get(Backend.FRAGMENTS, "{}"))
                        .ifPresent(held -> held.path(version).forEach(index -> indexes.set(index.asInt())));
            }
        }
        return cluster.codec(policy).canDecode(indexes.get(0, primaries.size()));
    }
}
