package org.needletail.lifepoints.layer;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.time.Instant;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.ThreadLocalRandom;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.layer.ForwardingObjectLayer;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.Precondition;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.lifepoints.BodyOwner;
import org.needletail.lifepoints.LayoutChoice;
import org.needletail.lifepoints.Pointer;
import org.needletail.lifepoints.Retention;
import org.needletail.lifepoints.timeline.Terms;
import org.needletail.lifepoints.timeline.Timeline;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.transport.stream.CountedBody;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Applies the lifepoint in force to a write: refuses what it forbids, puts the bytes in its layout, and notes when the next one is due. */
final class LifepointWrites extends ForwardingObjectLayer {
    private static final Logger LOG = LoggerFactory.getLogger(LifepointWrites.class);

    private static final long FIRST_LEAD_TICKS = Timestamp.TICKS_PER_SECOND / 10;
    private static final long LAST_LEAD_TICKS = 30 * Timestamp.TICKS_PER_SECOND;

    private final Cluster cluster;
    private final StoredCopies copies;
    private final LifepointRecords records;

    LifepointWrites(Cluster cluster, ObjectLayer next, StoredCopies copies, LifepointRecords records) {
        super(next);
        this.cluster = cluster;
        this.copies = copies;
        this.records = records;
    }

    @Override
    public PutResult put(ObjectKey home, Metadata metadata, ObjectData data, WriteOptions options) throws IOException {
        Timeline timeline = Retention.in(metadata).map(Retention::timeline).orElse(null);
        if (timeline == null) {
            return next.put(home, metadata, data, options);
        }
        Terms terms = timeline.at(options.time());
        Policy layout =
                LayoutChoice.choose(cluster, home.policy(), terms, data.length().orElse(Long.MAX_VALUE));
        PutResult result = layout.isLayout()
                ? putAwayInOrder(home, layout, metadata, data, options)
                : next.put(home, metadata, data, options);
        // A chunked body may have turned out too small for its erasure code.
        boolean isDue =
                terms.delete() || (data.length().isEmpty() && terms.reps().isPresent());
        note(home, timeline, options.time(), isDue ? Optional.of(options.time()) : timeline.nextChange(options.time()));
        return result;
    }

    /** A pointer has its body's timestamp. So if another write has come meanwhile, the body is copied under a later one. */
    private PutResult putAwayInOrder(
            ObjectKey home, Policy layout, Metadata metadata, ObjectData data, WriteOptions options)
            throws IOException {
        refuseEarly(home, options);
        try {
            return putAway(home, layout, metadata, data, options);
        } catch (StoreException.Stale overtaken) {
            ObjectKey body = BodyOwner.bodyOf(home, layout, options.timestamp());
            Timestamp floor = overtaken.floor();
            for (long lead = FIRST_LEAD_TICKS; lead <= LAST_LEAD_TICKS; lead *= 4) {
                var later = new Timestamp(
                        floor.ticks() + lead + ThreadLocalRandom.current().nextLong(lead), 0);
                try (Download source = next.get(body, ReadOption.REPAIR)) {
                    ObjectInfo stored = source.object();
                    var again = new ObjectData(source.body(), OptionalLong.of(stored.length()), stored.etag());
                    return new PutResult(
                            putAway(home, layout, StoredCopies.asPut(stored), again, options.restamped(later))
                                    .etag(),
                            false,
                            later);
                } catch (StoreException.Stale again) {
                    floor = again.floor();
                }
            }
            throw new StoreException.Unavailable("Other writes keep overtaking the upload; send it again.");
        }
    }

    /** The body first, in full, and then its pointer, which makes it the object. */
    private PutResult putAway(ObjectKey home, Policy layout, Metadata metadata, ObjectData data, WriteOptions options)
            throws IOException {
        ObjectKey body = BodyOwner.bodyOf(home, layout, options.timestamp());
        var bytes = new CountedBody(data.body());
        var trailer = new Metadata();
        PutResult stored = next.put(
                body,
                options.precondition() instanceof Precondition.Unchanged
                        ? metadata.copy().set(BodyOwner.CONDITIONAL, "yes")
                        : metadata,
                new ObjectData(
                        bytes,
                        data.length(),
                        data.etag(),
                        () -> trailer.setAll(data.trailer().get())),
                options.onlyIf(Precondition.NONE).without(WriteOption.ORDERED).with(WriteOption.UNLISTED));
        if (!stored.superseded()) {
            return point(
                    home,
                    body,
                    new Pointer(layout.index(), body.name(), requireNonNull(stored.etag()), bytes.count()),
                    metadata.copy().setAll(trailer),
                    options);
        }
        // A write with this very timestamp came first, as when a restore is repeated. It may have stopped short of its
        // pointer.
        ObjectInfo twin = copies.headPrimaries(body).current().orElse(null);
        if (twin != null) {
            var pointer = new Pointer(layout.index(), body.name(), twin.etag(), twin.length());
            var _ = point(home, body, pointer, StoredCopies.asPut(twin), WriteOptions.at(options.timestamp()));
            return new PutResult(twin.etag(), true);
        }
        if (stored.etag() != null) {
            throw new StoreException.Unavailable("Another upload has the same timestamp.");
        }
        return next.put(home, metadata, data, options);
    }

    private PutResult point(ObjectKey home, ObjectKey body, Pointer pointer, Metadata metadata, WriteOptions options)
            throws IOException {
        boolean pointedAt = false;
        try {
            pointedAt = !storePointer(home, pointer, metadata, options).superseded();
            return new PutResult(pointer.etag(), !pointedAt);
        } catch (StoreException.Protected | StoreException.PreconditionFailed | StoreException.Conflict refusal) {
            // A refusal comes before any node has a byte, so no pointer to this body exists.
            leaveToProcessor(body, () -> copies.removeBody(body, options.timestamp(), true));
            throw refusal;
        } finally {
            if (!pointedAt) {
                leaveToProcessor(body, () -> records.schedule(body, options.time()));
            }
        }
    }

    /** A conditional write that has been overtaken has lost. */
    private PutResult storePointer(ObjectKey home, Pointer pointer, Metadata metadata, WriteOptions options)
            throws IOException {
        try {
            return copies.point(home, pointer, metadata, options);
        } catch (StoreException.Stale overtaken) {
            throw options.precondition() instanceof Precondition.Unchanged ? new StoreException.Conflict() : overtaken;
        }
    }

    /** Spares the client an upload that its pointer's nodes would refuse. A restore writes the same version again when its bytes are lost. */
    private void refuseEarly(ObjectKey home, WriteOptions options) throws IOException {
        if (options.has(WriteOption.ORDERED)) {
            copies.requireNothingNewer(home, options.timestamp());
        }
        ObjectInfo old = options.has(WriteOption.REPAIR)
                ? null
                : copies.replacedBy(home, options.timestamp()).orElse(null);
        if (old == null) {
            return;
        }
        if (options.precondition() instanceof Precondition.Absent
                && !Retention.hasExpired(old.metadata(), options.timestamp())) {
            throw new StoreException.PreconditionFailed(null);
        }
        if (Retention.protects(old.metadata(), options.timestamp())) {
            throw Retention.refusal();
        }
    }

    @Override
    public Metadata update(ObjectKey home, Metadata metadata, WriteOptions options) throws IOException {
        Optional<Retention> sent = Retention.in(metadata);
        if (sent.isPresent()
                || metadata.has(MetadataKeys.DELETE_AT)
                || metadata.has(MetadataKeys.DYNAMIC_LARGE_OBJECT)) {
            refuseShortening(home, metadata, options.timestamp());
        }
        // Whoever later asks for the lifepoints asks primaries.
        Metadata system = next.update(home, metadata, options.withIf(sent.isPresent(), WriteOption.ON_PRIMARIES));
        sent.ifPresent(lifepoints -> note(home, lifepoints.timeline(), options.time(), Optional.of(options.time())));
        Optional<Pointer> pointer = Pointer.in(system);
        if (pointer.isPresent()) {
            updateBody(pointer.get().bodyKey(cluster), metadata, options);
        }
        return system;
    }

    private void refuseShortening(ObjectKey home, Metadata sent, Timestamp time) throws IOException {
        ObjectInfo object = copies.current(home).orElse(null);
        if (object == null) {
            return;
        }
        if (Retention.isShortened(object.metadata(), sent, time)) {
            throw Retention.refusal();
        }
        Optional<Retention> inForce = Retention.in(sent).or(() -> Retention.in(object.metadata()));
        if (inForce.isPresent()) {
            inForce.get().refuseExpiry(sent.number(MetadataKeys.DELETE_AT));
        }
    }

    /** The body must be able to bring its pointer back as it is now. */
    private void updateBody(ObjectKey body, Metadata metadata, WriteOptions options) throws StoreException {
        try {
            copies.update(body, metadata, options.timestamp());
        } catch (IOException e) {
            leaveToProcessor(body, () -> records.schedule(body, options.time()));
            throw new StoreException.Unavailable("Too few of the nodes that hold the object's bytes took the POST.");
        }
    }

    @Override
    public void delete(ObjectKey home, WriteOptions options) throws IOException {
        ObjectInfo object = copies.replacedBy(home, options.timestamp()).orElse(null);
        if (object == null) {
            next.delete(home, options);
            return;
        }
        if (Retention.protects(object.metadata(), options.timestamp())) {
            throw Retention.refusal();
        }
        // Allow is for clients: what the cluster moves on its own behalf is not lost.
        String allow = object.metadata().get(ClientView.STORED_ALLOW);
        if (allow != null
                && !ClientView.allowsDelete(allow)
                && !options.has(WriteOption.INTERNAL)
                && !Retention.hasExpired(object.metadata(), options.timestamp())) {
            throw new StoreException.DeleteNotAllowed(allow);
        }
        next.delete(home, options);
        // Not released: a POST may have protected it since the look.
        Pointer.in(object.metadata())
                .ifPresent(pointer -> leaveToProcessor(
                        home, () -> copies.removeBody(pointer.bodyKey(cluster), object.version(), false)));
    }

    private void note(ObjectKey home, Timeline timeline, Instant now, Optional<Instant> due) {
        Instant heldUntil = timeline.deletableFrom(now);
        boolean held = !heldUntil.isAfter(now)
                || leaveToProcessor(home, () -> records.hold(home.name().account(), heldUntil));
        (held ? due : Optional.of(now)).ifPresent(time -> leaveToProcessor(home, () -> records.schedule(home, time)));
    }

    /** For a step that the health processor makes up for, so that the write need not fail. Tells whether it was done. */
    private static boolean leaveToProcessor(ObjectKey key, TaskGroup.Task step) {
        try {
            step.run();
            return true;
        } catch (IOException e) {
            LOG.warn("Leaving {} to the health processor: {}", key, e.getMessage());
            return false;
        }
    }
}
