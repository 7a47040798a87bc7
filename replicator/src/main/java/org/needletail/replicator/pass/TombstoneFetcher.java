package org.needletail.replicator.pass;

import java.io.IOException;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.ReplicaStatus;
import org.needletail.cluster.wire.Target;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.FileMetadata;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.StoredObject;
import org.needletail.replicator.ssync.SyncItem;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Fetches tombstones for copies that cannot go home yet. Nobody sends one to a handoff, so its copy would outlast the
 * tombstones, and then bring the object back.
 */
record TombstoneFetcher(NodeClient nodes) {
    private static final Logger LOG = LoggerFactory.getLogger(TombstoneFetcher.class);

    /** Stores the primary's tombstone, if it has one that is newer than the item. A failure is logged. */
    void learn(SyncItem item, Target primary) {
        DiskFile folder = item.folder();
        try {
            String name = folder.disk().call(() -> {
                try (StoredObject object = folder.openChecked(item.file())) {
                    return object.name();
                }
            });
            ReplicaStatus there =
                    ReplicaStatus.ask(nodes, primary, name, folder.partition().policy(), false);
            Timestamp deleted = there.version();
            // Repair is shown expired objects too, so an absent one with a timestamp means a tombstone.
            if (there.isAbsent() && deleted.isAfter(item.file().timestamp())) {
                folder.store(
                        ObjectFile.tombstoneName(deleted),
                        new FileMetadata(name, new Metadata().set(MetadataKeys.TIMESTAMP, deleted.internal())));
            }
        } catch (IOException e) {
            LOG.warn("Cannot learn from {} whether {} is deleted: {}", primary, folder, e.toString());
        }
    }
}
