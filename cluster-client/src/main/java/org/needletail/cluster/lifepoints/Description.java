package org.needletail.cluster.lifepoints;

import java.util.Optional;
import java.util.Set;
import org.needletail.cluster.Backend;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Offsets;
import org.needletail.cluster.Pointer;
import org.needletail.cluster.Retention;
import org.needletail.common.Timestamp;
import org.needletail.common.lifepoint.Timeline;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/**
 * One version of an object or a body, without its bytes.
 *
 * @param changedAt of the last POST, or else the version
 * @param metadata as a node gives it, with the latest lifepoints
 */
public record Description(Timestamp version, Timestamp changedAt, Headers metadata) {
    /** About the answer, or about one copy. */
    private static final Set<String> NOT_THE_OBJECTS = Set.of(
            Http.CONTENT_LENGTH,
            Http.ETAG,
            Http.LAST_MODIFIED,
            Http.DATE,
            Http.CONNECTION,
            Http.ACCEPT_RANGES,
            Http.TRANSFER_ENCODING,
            Backend.TIMESTAMP,
            ObjectHeaders.BLOCK_CHECKSUMS,
            Pointer.STORED);

    public Optional<Pointer> pointer() {
        return Pointer.in(metadata);
    }

    public Timeline timeline() {
        return Timeline.parse(Retention.in(metadata).map(Retention::text).orElse(""));
    }

    public String etag() {
        return Pointer.objectEtag(metadata);
    }

    public long length() {
        return pointer()
                .map(Pointer::length)
                .orElseGet(() -> metadata.number(ObjectHeaders.EC_CONTENT_LENGTH)
                        .orElse(metadata.number(Http.CONTENT_LENGTH).orElse(0)));
    }

    /** Whether this has heard of a POST, or of lifepoints, that the other has not. */
    public boolean isAheadOf(Description other) {
        return changedAt.ticks() > other.changedAt.ticks() || lifepointTicks() > other.lifepointTicks();
    }

    private long lifepointTicks() {
        return Retention.in(metadata)
                .map(lifepoints -> lifepoints.time().ticks())
                .orElse(0L);
    }

    /** Whether Swift would serve this wrongly, or fail to repair it. */
    public boolean isForeignToSwift() {
        return pointer().isPresent() || Offsets.isOurs(version) || Offsets.isOurs(changedAt);
    }

    /** The headers of a PUT that stores this again. The data keeps its own content type, which may hold a large object's size. */
    public Headers asPut(Timestamp timestamp) {
        return own().set(
                        Http.CONTENT_TYPE, metadata.get(Backend.DATA_CONTENT_TYPE, metadata.get(Http.CONTENT_TYPE, "")))
                .set(Backend.TIMESTAMP, timestamp.internal());
    }

    /** The headers of a POST that tells another copy of all that was posted to this; empty if nothing was. */
    public Optional<Headers> asPost() {
        if (changedAt.ticks() == version.ticks()) {
            return Optional.empty();
        }
        Headers post = own().removeIf(name -> name.startsWith(ObjectHeaders.SYSTEM_PREFIX))
                .set(Backend.TIMESTAMP, Offsets.without(changedAt).internal());
        return Optional.of(post.set(
                        Http.CONTENT_TYPE, metadata.has(Backend.DATA_CONTENT_TYPE) ? post.get(Http.CONTENT_TYPE) : null)
                .set(Retention.STORED, lifepointTicks() > version.ticks() ? post.get(Retention.STORED) : null));
    }

    private Headers own() {
        return metadata.select(name -> !NOT_THE_OBJECTS.contains(name)
                && !name.startsWith(Backend.PREFIX)
                && !name.startsWith(ObjectHeaders.EC_PREFIX));
    }
}
