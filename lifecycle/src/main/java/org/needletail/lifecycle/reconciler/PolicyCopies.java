package org.needletail.lifecycle.reconciler;

import java.io.IOException;
import java.util.Optional;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.QuorumHead;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.ManifestSize;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.lifepoints.Pointer;
import org.needletail.lifepoints.Retention;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.lifepoints.layer.StoredCopies;

/** Reads and writes objects as they are stored, in any policy: expired and encrypted ones too, and with their lifepoints. */
record PolicyCopies(Cluster cluster, Layers layers) {
    PolicyCopy look(ObjectKey key) throws IOException {
        try {
            ObjectInfo object = layers.stored().head(key, ReadOption.REPAIR, ReadOption.NEWEST, ReadOption.CERTAIN);
            return new PolicyCopy(key, object.version(), object);
        } catch (StoreException.NotFound absent) {
            return new PolicyCopy(key, absent.deletedAt(), null);
        }
    }

    /** Whether a majority of the primaries has this version, or something newer. */
    boolean hasReached(ObjectKey key, Timestamp version) throws IOException {
        QuorumHead primaries = layers.copies().headPrimaries(key);
        return primaries.isSafe(version) || primaries.hasOutgrown(version);
    }

    /** One write carries all that was posted too, so that nothing is lost if the pass ends here. */
    void copy(ObjectKey from, ObjectInfo object, ObjectKey to, Timestamp when) throws IOException {
        Metadata put = StoredCopies.asPut(object);
        if (object.dataContentType() != null) {
            put.set(MetadataKeys.CONTENT_TYPE, ManifestSize.carry(object.dataContentType(), object.contentType()));
        }
        // Lifepoints that are older than the data would pass for those of what it replaced.
        Retention.in(put).ifPresent(lifepoints -> new Retention(when, lifepoints.text()).storeIn(put));
        layers.copies().copy(from, object, to, put, WriteOptions.at(when));
    }

    /** False if a lifepoint forbids it. */
    boolean delete(ObjectKey key, Timestamp when) throws IOException {
        Optional<ObjectInfo> object = cluster.layoutLimits().isEmpty()
                ? Optional.empty()
                : layers.copies().replacedBy(key, when);
        if (object.filter(old -> Retention.protects(old.metadata(), when)).isPresent()) {
            return false;
        }
        try {
            layers.stored().delete(key, WriteOptions.at(when));
        } catch (StoreException.Protected refused) {
            return false;
        } catch (StoreException.NotFound | StoreException.Conflict goneOrNewer) {
            return true;
        }
        Optional<Pointer> pointer = object.flatMap(old -> Pointer.in(old.metadata()));
        if (pointer.isPresent()) {
            layers.copies()
                    .removeBody(
                            pointer.get().bodyKey(cluster), object.orElseThrow().version(), true);
        }
        return true;
    }
}
