package org.needletail.lifepoints.layer;

import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ForwardingObjectLayer;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.lifepoints.Retention;
import org.needletail.lifepoints.timeline.Timeline;

/** Turns {@code Lifepoint} and {@code Allow} into what the nodes store, and back. Clients never see the stored forms. */
public final class ClientView extends ForwardingObjectLayer {
    /** What an owner sends to list the methods that clients may use on an object. */
    public static final String ALLOW = "Allow";

    /** In what is read: a lifepoint forbids destroying the object now. It is never stored. */
    public static final String PROTECTED = "X-Backend-Needletail-Protected";

    static final String STORED_ALLOW = MetadataKeys.OWN_TRANSIENT_PREFIX + ALLOW;

    private final boolean hasLifepoints;
    private final InstantSource clock;

    ClientView(ObjectLayer next, boolean hasLifepoints, InstantSource clock) {
        super(next);
        this.hasLifepoints = hasLifepoints;
        this.clock = clock;
    }

    /** Whether an object with this {@link #ALLOW}, or with none, may be deleted by a client. */
    public static boolean allowsDelete(@Nullable String allow) {
        return allow == null || Text.splitCommas(allow).stream().anyMatch("DELETE"::equalsIgnoreCase);
    }

    @Override
    protected ObjectInfo show(ObjectInfo object) {
        Metadata metadata = object.metadata();
        if (hasLifepoints && (metadata.has(Retention.STORED) || metadata.has(STORED_ALLOW))) {
            metadata.set(PROTECTED, Retention.protects(metadata, Timestamp.of(clock.instant())) ? "yes" : null)
                    .set(
                            Retention.HEADER,
                            Retention.in(metadata)
                                    .map(Retention::text)
                                    .filter(text -> !text.isEmpty())
                                    .orElse(null))
                    .set(ALLOW, metadata.get(STORED_ALLOW));
        }
        metadata.removeIf(ClientView::isStored);
        return object;
    }

    @Override
    public PutResult put(ObjectKey key, Metadata metadata, ObjectData data, WriteOptions options) throws IOException {
        try {
            return next.put(key, toStore(metadata, options), data, options);
        } catch (StoreException.Protected byANode) {
            throw Retention.refusal();
        }
    }

    @Override
    public Metadata update(ObjectKey key, Metadata metadata, WriteOptions options) throws IOException {
        return next.update(key, toStore(metadata, options), options).removeIf(ClientView::isStored);
    }

    private Metadata toStore(Metadata sent, WriteOptions options) throws StoreException {
        Metadata stored = sent.select(name -> !isStored(name));
        String lifepoints = stored.remove(Retention.HEADER);
        if (hasLifepoints) {
            stored.set(STORED_ALLOW, stored.remove(ALLOW));
        } else if (lifepoints != null) {
            throw new StoreException.Invalid("This cluster has no lifepoints: swift.conf lacks [lifepoints].");
        }
        if (lifepoints == null) {
            return stored;
        }
        var retention = new Retention(options.timestamp(), lifepoints);
        requireSameProtection(
                retention.timeline(), options.time(), options.timestamp().toInstant());
        return retention.storeIn(stored);
    }

    /** Lifepoints count from their timestamp. If that has been moved far ahead, some of their protection would never be in force. */
    private static void requireSameProtection(Timeline timeline, Instant now, Instant stamp) throws StoreException {
        Instant until = timeline.deletableFrom(now);
        if (timeline.protectsAfter(now) != timeline.protectsAfter(stamp)
                || (until.isAfter(now) && !until.equals(timeline.deletableFrom(stamp)))) {
            throw new StoreException.Unavailable(
                    "An earlier write to this name is dated after the protection would end; check the proxies' clocks.");
        }
    }

    private static boolean isStored(String name) {
        return name.startsWith(MetadataKeys.OWN_SYSTEM_PREFIX) || name.startsWith(MetadataKeys.OWN_TRANSIENT_PREFIX);
    }

    /** Whether a stored object's {@code Allow}, if it has one, lets a client delete it. */
    public static boolean allowsDelete(Metadata stored) {
        return !stored.has(STORED_ALLOW) || allowsDelete(stored.get(STORED_ALLOW, ""));
    }
}
