package org.needletail.lifepoints;

import java.time.Instant;
import java.util.Comparator;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.lifepoints.timeline.Timeline;

/**
 * An object's lifepoints as they were sent, and when. The later of two wins, whatever else was posted since, unless it
 * would shorten the other's protection: then its POST raced with the other's write, and some node has refused it.
 *
 * @param text empty if a POST has removed them
 */
public record Retention(Timestamp time, String text) {
    /** What clients send and see. */
    public static final String HEADER = "Lifepoint";

    /** Where a container keeps its own lifepoints. */
    public static final String OF_A_CONTAINER = "X-Container-Sysmeta-Lifepoint";

    public static final String STORED = MetadataKeys.OWN_TRANSIENT_PREFIX + "Lifepoints";

    static final String REFUSAL = "The object is protected by a lifepoint with deletable=no.";

    /** A POST that is allowed never ends protection sooner, so where nothing races this is the order of time. */
    private static final Comparator<Retention> RANK =
            Comparator.comparing(Retention::protectedUntil).thenComparing(Retention::time);

    public static Optional<Retention> in(Metadata metadata) {
        String stored = metadata.get(STORED);
        if (stored == null) {
            return Optional.empty();
        }
        String[] parts = stored.split(" ", 2);
        return Timestamp.tryParse(parts[0]).map(time -> new Retention(time, parts.length == 1 ? "" : parts[1]));
    }

    /** Gives a version the lifepoints that win, of all in its copies that are meant for it. */
    public static void resolve(ObjectInfo latest, Stream<Metadata> copies) {
        copies.flatMap(each -> in(each).stream())
                .filter(each -> each.appliesTo(latest.version()))
                .max(RANK)
                .ifPresent(winner -> winner.storeIn(latest.metadata()));
    }

    /** Empty for an object without lifepoints. */
    public static Timeline timelineIn(Metadata metadata) {
        return Timeline.parse(in(metadata).map(Retention::text).orElse(""));
    }

    /** When an object's lifepoints were sent; zero for none. */
    public static long ticksIn(Metadata metadata) {
        return in(metadata).map(lifepoints -> lifepoints.time.ticks()).orElse(0L);
    }

    public boolean beats(Retention other) {
        return RANK.compare(this, other) > 0;
    }

    /** These, dated just after others that they beat, since repair goes by time. */
    public Retention outlasting(Retention beaten) {
        return new Retention(new Timestamp(beaten.time.ticks() + 1, 0), text);
    }

    private Instant protectedUntil() {
        return timeline().deletableFrom(time.toInstant());
    }

    /** When an object with this metadata expires: zero for never. An expiry that falls within protection is void. */
    public static long deleteAt(Metadata metadata) {
        long deleteAt = metadata.number(MetadataKeys.DELETE_AT).orElse(0);
        return deleteAt > 0
                        && in(metadata)
                                .filter(own -> own.protectsAt(instantOf(deleteAt)))
                                .isPresent()
                ? 0
                : deleteAt;
    }

    /** Whether an object with this metadata must not be destroyed by a write of that time. */
    public static boolean protects(Metadata metadata, Timestamp write) {
        // A release is for the lifepoints that its sender had seen, and not for later ones.
        return in(metadata)
                        .filter(own -> !(Offsets.releases(write) && write.isAfter(own.time)))
                        .filter(own ->
                                own.protectsAt(Timestamp.max(write, own.time).toInstant()))
                        .isPresent()
                && !hasExpired(metadata, write);
    }

    /** Whether a POST of that time would make an object with this metadata deletable sooner, or give it other bytes. */
    public static boolean isShortened(Metadata metadata, Metadata post, Timestamp time) {
        if (!protects(metadata, time)) {
            return false;
        }
        Instant promised = in(metadata).orElseThrow().timeline().deletableFrom(time.toInstant());
        // Whether it is a dynamic manifest, and of what, decides which bytes a read gives. A link gives its target's.
        boolean redirected = !metadata.has(MetadataKeys.SYMLINK_TARGET)
                && !Objects.equals(
                        metadata.get(MetadataKeys.DYNAMIC_LARGE_OBJECT), post.get(MetadataKeys.DYNAMIC_LARGE_OBJECT));
        return redirected
                || in(post).filter(sent ->
                                sent.timeline().deletableFrom(time.toInstant()).isBefore(promised))
                        .isPresent();
    }

    public static StoreException.Protected refusal() {
        return new StoreException.Protected(REFUSAL);
    }

    public static boolean hasExpired(Metadata metadata, Timestamp now) {
        long deleteAt = deleteAt(metadata);
        return deleteAt > 0 && !instantOf(deleteAt).isAfter(now.toInstant());
    }

    private static Instant instantOf(long deleteAt) {
        return Instant.ofEpochSecond(Math.min(deleteAt, ExpiryQueue.LATEST));
    }

    /** Refuses an expiry that falls within this protection. */
    public void refuseExpiry(OptionalLong deleteAt) throws StoreException.Protected {
        if (deleteAt.isPresent() && protectsAt(instantOf(deleteAt.getAsLong()))) {
            throw new StoreException.Protected(
                    "The object would expire while a lifepoint protects it with deletable=no.");
        }
    }

    public Timeline timeline() {
        return Timeline.parse(text);
    }

    private boolean protectsAt(Instant instant) {
        return !timeline().at(instant).deletable();
    }

    /** Whether these apply to that version's data, and were not meant for what it replaced. */
    public boolean appliesTo(Timestamp version) {
        return time.ticks() >= version.ticks();
    }

    public Metadata storeIn(Metadata metadata) {
        return metadata.set(STORED, time.normal() + " " + text);
    }
}
