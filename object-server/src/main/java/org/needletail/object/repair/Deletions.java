package org.needletail.object.repair;

import java.io.IOException;
import java.util.Optional;
import org.needletail.cluster.Backend;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Target;
import org.needletail.common.PathHasher;
import org.needletail.common.Timestamp;
import org.needletail.object.diskfile.FileMetadata;
import org.needletail.object.diskfile.ObjectFile;
import org.needletail.object.diskfile.ObjectFolder;
import org.needletail.object.diskfile.StoredObject;
import org.needletail.object.ssync.Parcel;
import org.needletail.transport.Headers;
import org.needletail.transport.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Fetches tombstones for copies that cannot go home yet. Nobody sends one to a handoff, so its copy would outlast the
 * tombstones, and then bring the object back.
 */
record Deletions(NodeClient nodes, PathHasher hasher) {
    private static final Logger LOG = LoggerFactory.getLogger(Deletions.class);

    /** Stores the primary's tombstone, if it has one that is newer than the parcel. A failure is logged. */
    void learn(Parcel parcel, Target primary) {
        ObjectFolder folder = parcel.folder();
        try {
            String name = folder.disk().call(() -> {
                try (StoredObject object = folder.openChecked(parcel.file(), hasher)) {
                    return object.name();
                }
            });
            Timestamp deleted = deletedAt(folder, name, primary).orElse(Timestamp.ZERO);
            if (deleted.isAfter(parcel.file().timestamp())) {
                folder.store(
                        ObjectFile.tombstoneName(deleted),
                        new FileMetadata(name, new Headers().set(Backend.TIMESTAMP, deleted.internal())));
            }
        } catch (IOException e) {
            LOG.warn("Cannot learn from {} whether {} is deleted: {}", primary, folder.path(), e.toString());
        }
    }

    /** Repair is shown expired objects too, so a 404 with a timestamp means a tombstone. */
    private Optional<Timestamp> deletedAt(ObjectFolder folder, String name, Target primary) throws IOException {
        try (Response response = nodes.send(
                primary, Peers.request("HEAD", folder.partition().policy()).withPath(name))) {
            return response.status() == 404 ? response.headers().timestamp(Backend.CHANGED_AT) : Optional.empty();
        }
    }
}
