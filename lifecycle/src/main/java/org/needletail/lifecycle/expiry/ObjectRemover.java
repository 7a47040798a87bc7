package org.needletail.lifecycle.expiry;

import java.io.IOException;
import java.util.Optional;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.Precondition;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policies;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.lifepoints.Retention;
import org.needletail.lifepoints.layer.Layers;

/** Deletes the object of a task. The tombstone bears the time that was due, so that whatever was written since wins. With strong consistency it also yields to an upload that began earlier. */
record ObjectRemover(Layers layers, Policies policies) {
    /** {@code everyPrimary} says whether it fails unless all primaries take the tombstone. */
    void delete(ExpiryTask task, boolean everyPrimary) throws IOException {
        var key = new ObjectKey(
                layers.containers().head(ContainerKey.of(task.target())).policy(policies), task.target());
        WriteOptions options = WriteOptions.at(new Timestamp(task.due().ticks(), 0), WriteOption.INTERNAL)
                .withIf(everyPrimary, WriteOption.ALL_REPLICAS)
                .withIf(everyPrimary, WriteOption.ON_PRIMARIES);
        if (!task.unconditional()) {
            // Once it has gone, the delete is only repeated for a primary that was away.
            boolean isThere = isStillDue(key, task.due());
            requireExpiredOnNodes(key);
            options = options.onlyIf(new Precondition.ExpiresAt(task.due()))
                    .with(WriteOption.KEEP_EXPIRY_ENTRY)
                    .withIf(isThere, WriteOption.ORDERED);
        }
        try {
            layers.forClients().delete(key, options);
        } catch (StoreException.Conflict lost) {
            if (!task.unconditional()
                    && policies.asksForStrongConsistency(key.policy())
                    && isStillDue(key, task.due())) {
                throw new IOException("another write to it is under way", lost);
            }
            throw lost;
        }
    }

    /** A node that missed the POST which lifted the expiry would take the tombstone, and repair would spread it. So this throws unless the object is due, or gone. */
    private boolean isStillDue(ObjectKey key, Timestamp due) throws IOException {
        Metadata object;
        try {
            object = layers.stored()
                    .head(key, ReadOption.REPAIR, ReadOption.CERTAIN)
                    .metadata();
        } catch (StoreException.NotFound absent) {
            // With no object in sight, the nodes' answers to the delete tell whether one may yet turn up.
            return false;
        }
        if (Retention.protects(object, due)) {
            throw Retention.refusal();
        }
        if (!object.timestamp(MetadataKeys.DELETE_AT).equals(Optional.of(due))) {
            throw new StoreException.PreconditionFailed(null);
        }
        return true;
    }

    /** This host's clock is no evidence: were it ahead, live objects would go. */
    private void requireExpiredOnNodes(ObjectKey key) throws IOException {
        try {
            var _ = layers.stored().head(key);
        } catch (StoreException.NotFound expired) {
            return;
        }
        throw new IOException("the storage nodes do not call it expired; check that the hosts' clocks agree");
    }
}
