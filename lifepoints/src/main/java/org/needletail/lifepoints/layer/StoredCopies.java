package org.needletail.lifepoints.layer;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.time.InstantSource;
import java.util.Optional;
import java.util.OptionalLong;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.QuorumHead;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.lifepoints.Offsets;
import org.needletail.lifepoints.Pointer;
import org.needletail.lifepoints.Retention;

/** Reads and rewrites objects and bodies as they are stored, on the cluster's own behalf: no protection or expiry stands in the way. */
public final class StoredCopies {
    private final ObjectLayer layer;
    private final TimestampSource timestamps;

    StoredCopies(ObjectLayer layer, InstantSource clock) {
        this.layer = layer;
        timestamps = new TimestampSource(clock);
    }

    /** For a write that no listing hears of. */
    public static WriteOptions unlisted(Timestamp timestamp) {
        return WriteOptions.at(timestamp, WriteOption.UNLISTED, WriteOption.REPAIR);
    }

    /** What a put needs to store this again. The data keeps its own content type, which may hold a large object's size. */
    public static Metadata asPut(ObjectInfo object) {
        return object.metadata()
                .copy()
                .set(Pointer.STORED, null)
                .set(MetadataKeys.CONTENT_TYPE, requireNonNullElse(object.dataContentType(), object.contentType()));
    }

    /** What an update needs to tell another copy of all that was posted to this one; empty if nothing was. */
    public static Optional<Metadata> asUpdate(ObjectInfo object) {
        if (object.changedAt().ticks() == object.version().ticks()) {
            return Optional.empty();
        }
        boolean lifepointsWerePosted =
                Retention.ticksIn(object.metadata()) > object.version().ticks();
        return Optional.of(object.metadata()
                .select(name -> !name.startsWith(MetadataKeys.SYSTEM_PREFIX)
                        && (object.dataContentType() != null || !name.equals(MetadataKeys.CONTENT_TYPE))
                        && (lifepointsWerePosted || !name.equals(Retention.STORED))));
    }

    /** Whether Swift would serve this wrongly, or fail to repair it. */
    public static boolean isForeignToSwift(ObjectInfo object) {
        return object.metadata().has(Pointer.STORED)
                || object.version().hasOwnOffset()
                || object.changedAt().hasOwnOffset();
    }

    /** Waits for every primary. */
    public QuorumHead headPrimaries(ObjectKey key) throws IOException {
        return layer.headPrimaries(key, false);
    }

    /**
     * The object as it stands, unless it is newer than the write. The primaries are asked before a tombstone or new
     * lifepoints are sent, since a node that lacks the object would take anything.
     */
    public Optional<ObjectInfo> replacedBy(ObjectKey home, Timestamp write) throws IOException {
        return current(home).filter(old -> write.isAfter(old.version()));
    }

    /** The object as a client would read it, expired or not. */
    public Optional<ObjectInfo> settled(ObjectKey home) throws IOException {
        try {
            return Optional.of(layer.head(home, ReadOption.OPEN_EXPIRED));
        } catch (StoreException.NotFound absent) {
            return Optional.empty();
        }
    }

    void requireNothingNewer(ObjectKey home, Timestamp write) throws IOException {
        QuorumHead primaries = askPrimaries(home);
        Timestamp floor = primaries.current().map(ObjectInfo::changedAt).orElse(primaries.newest());
        if (floor.ticks() >= write.ticks()) {
            throw new StoreException.Stale(floor);
        }
    }

    Optional<ObjectInfo> current(ObjectKey home) throws IOException {
        return askPrimaries(home).current();
    }

    private QuorumHead askPrimaries(ObjectKey home) throws IOException {
        QuorumHead primaries = layer.headPrimaries(home, true);
        if (!primaries.isSure()) {
            throw new StoreException.Unavailable("Too few primaries answered to tell whether the object is protected.");
        }
        return primaries;
    }

    /** Stores the bytes of that version, which must still be the newest, under another key or another timestamp. */
    public void copy(ObjectKey from, ObjectInfo object, ObjectKey to, Metadata metadata, WriteOptions options)
            throws IOException {
        try (ObjectLayer.Download source = layer.get(from, ReadOption.REPAIR)) {
            if (!source.object().version().equals(object.version())) {
                throw new IOException("it has just changed");
            }
            var _ = layer.put(
                    to,
                    metadata,
                    new ObjectData(source.body(), OptionalLong.of(object.length()), object.etag()),
                    options);
        }
    }

    /** Stores an empty object that points at the body. */
    public ObjectLayer.PutResult point(ObjectKey home, Pointer pointer, Metadata metadata, WriteOptions options)
            throws IOException {
        return layer.put(home, pointer.storeIn(metadata.copy()), ObjectData.of(new byte[0]), options);
    }

    /** Passes an update on. That the copy has gone, or has heard of a later one, is no failure. */
    public void update(ObjectKey key, Metadata metadata, Timestamp timestamp) throws IOException {
        try {
            var _ = layer.update(key, metadata, unlisted(timestamp));
        } catch (StoreException.NotFound | StoreException.Conflict overtaken) {
            // It needs none.
        }
    }

    /**
     * Removes a body for which there is evidence that no pointer needs it.
     *
     * @param released false to have the nodes set it aside if it is protected
     */
    public void removeBody(ObjectKey body, Timestamp version, boolean released) throws IOException {
        // Of the present, so that it lasts the whole consistency window.
        Timestamp now = Timestamp.max(timestamps.next(), new Timestamp(version.ticks() + 1, 0));
        try {
            layer.delete(body, unlisted(released ? Offsets.releasing(now) : now));
        } catch (StoreException.NotFound | StoreException.Conflict gone) {
            // Another was first.
        }
    }
}
