package org.needletail.lifepoints;

import java.time.Instant;
import java.util.Optional;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.SwiftConf;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.ObjectGuard;
import org.needletail.diskfile.StoredObject;

/** Enforces lifepoints on a storage node. It is there in every cluster, since what was protected stays so. */
public final class LifepointGuard implements ObjectGuard {
    private final LifepointQueue queue;

    public LifepointGuard(SwiftConf cluster) {
        queue = new LifepointQueue(cluster);
    }

    @Override
    public boolean protects(Metadata object, Timestamp write) {
        return Retention.protects(object, write);
    }

    @Override
    public boolean forbidsUpdate(Metadata object, Metadata sent, Timestamp time) {
        return Retention.isShortened(object, sent, time);
    }

    @Override
    public long expiresAt(Metadata object) {
        return Retention.deleteAt(object);
    }

    @Override
    public void merge(Metadata data, Metadata posted, Metadata merged) {
        merged.set(
                Retention.STORED, (postedLifepoints(data, posted).isPresent() ? posted : data).get(Retention.STORED));
    }

    /** The lifepoints of a POST, if they are meant for this data and beat its own. */
    private static Optional<Retention> postedLifepoints(Metadata data, Metadata posted) {
        return Retention.in(posted)
                .filter(lifepoints -> lifepoints.appliesTo(
                        data.timestamp(MetadataKeys.TIMESTAMP).orElse(Timestamp.ZERO)))
                .filter(lifepoints -> Retention.in(data).map(lifepoints::beats).orElse(true));
    }

    @Override
    public boolean changesProtection(StoredObject object, Metadata sent) {
        return toStore(object, sent).isPresent();
    }

    @Override
    public void carryProtection(StoredObject object, Metadata sent, Timestamp time, Metadata posted) {
        boolean keepsLastPosts = Retention.in(sent).isPresent() || !time.isAfter(object.changedAt());
        toStore(object, sent)
                .or(() -> object.postedMetadata()
                        .flatMap(earlier -> keepsLastPosts
                                ? Retention.in(earlier)
                                : postedLifepoints(object.dataMetadata(), earlier)))
                .ifPresent(lifepoints -> lifepoints
                        .storeIn(posted)
                        .set(
                                MetadataKeys.TIMESTAMP,
                                Offsets.posted(Timestamp.max(time, object.changedAt()), lifepoints)
                                        .internal()));
    }

    /** Empty if the POST has no lifepoints, or the last POST's stand. */
    private static Optional<Retention> toStore(StoredObject object, Metadata post) {
        return Retention.in(post).flatMap(sent -> {
            Optional<Retention> later = object.postedMetadata()
                    .flatMap(Retention::in)
                    .filter(kept -> !sent.time().isAfter(kept.time()));
            if (later.isPresent()) {
                // Overtaken on its way here, which must not cost it the longer protection.
                return later.filter(kept -> sent.appliesTo(object.file().timestamp()) && sent.beats(kept))
                        .map(sent::outlasting);
            }
            return Optional.of(Retention.in(object.metadata())
                    .filter(held -> sent.time().isAfter(held.time()) && held.beats(sent))
                    .map(held -> held.outlasting(sent))
                    .orElse(sent));
        });
    }

    @Override
    public Optional<Content> contentElsewhere(Metadata object) {
        return Pointer.in(object).map(pointer -> new Content(pointer.etag(), pointer.length()));
    }

    /** The body of a pointer that has gone is left to the health processor, which asks the other nodes. */
    @Override
    public Optional<ObjectName> cleanUpEntry(Metadata replaced, Instant now) {
        return Pointer.in(replaced)
                .map(pointer ->
                        queue.entry(new LifepointQueue.Item(now.getEpochSecond(), pointer.policy(), pointer.body())));
    }

    @Override
    public String refusal() {
        return Retention.REFUSAL;
    }
}
