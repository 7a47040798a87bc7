package org.needletail.lifepoints.health;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Optional;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Consistency;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.QuorumHead;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.lifepoints.BodyOwner;
import org.needletail.lifepoints.Pointer;
import org.needletail.lifepoints.Retention;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.lifepoints.layer.LifepointRecords;
import org.needletail.lifepoints.layer.StoredCopies;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Holds one body against its home. It goes only on evidence, and brings a lost pointer back. It throws if it has to be tried again. */
final class BodyCheck {
    private static final Logger LOG = LoggerFactory.getLogger(BodyCheck.class);

    /** So long a PUT is left to write its own pointer. */
    private static final Duration GRACE = Duration.ofMinutes(10);

    private final Cluster cluster;
    private final InstantSource clock;
    private final StoredCopies copies;
    private final LayoutConverter converter;
    private final LifepointRecords records;
    private final ContainerLayer containers;
    private final Duration reclaimAge;

    BodyCheck(Environment environment, Layers layers, Duration reclaimAge) {
        cluster = environment.cluster();
        clock = environment.clock();
        copies = layers.copies();
        containers = layers.containers();
        converter = new LayoutConverter(copies);
        records = layers.records();
        this.reclaimAge = reclaimAge;
    }

    /** For the body that this version of an object points at, if any. */
    void runFor(ObjectInfo object) throws IOException {
        Optional<Pointer> pointer = Pointer.in(object.metadata());
        if (pointer.isPresent()) {
            run(pointer.get().bodyKey(cluster));
        }
    }

    void run(ObjectKey key) throws IOException {
        BodyOwner owner = BodyOwner.of(key).orElseThrow(() -> new IOException("its name is not a body's"));
        ObjectKey home = owner.home(cluster.conf().policies());
        QuorumHead copiesOfBody = copies.headPrimaries(key);
        ObjectInfo body = copiesOfBody.current().orElse(null);
        QuorumHead atHome = copies.headPrimaries(home);
        if (!copiesOfBody.isSure() || !atHome.isSure()) {
            throw new IOException("too few of its primaries, or of its pointer's, answered");
        }
        if (body == null) {
            return;
        }
        Optional<ObjectInfo> object = atHome.current();
        // A pointer that a read had to store again has a later timestamp than its body.
        boolean isPointedAt = pointsAt(object, key);
        switch (isPointedAt ? BodyVerdict.KEEP : BodyVerdict.of(owner.version(), atHome.newest(), object.isPresent())) {
            case KEEP -> share(home, object.orElseThrow(), key, body);
            case REMOVE -> remove(home, key, body, atHome);
            case SWING -> {
                converter.swing(home, object.orElseThrow(), key, owner.version());
                records.schedule(home, clock.instant());
                runFor(object.get());
            }
            case ORPHAN -> adopt(home, atHome, key, body);
        }
    }

    /** Each is told of the POSTs that only the other has. */
    private void share(ObjectKey home, ObjectInfo object, ObjectKey key, ObjectInfo body) throws IOException {
        if (isAhead(object, body)) {
            converter.pass(object, key);
        } else if (isAhead(body, object)) {
            converter.pass(body, home);
        }
    }

    private static boolean isAhead(ObjectInfo one, ObjectInfo other) {
        return one.changedAt().ticks() > other.changedAt().ticks()
                || Retention.ticksIn(one.metadata()) > Retention.ticksIn(other.metadata());
    }

    private void remove(ObjectKey home, ObjectKey key, ObjectInfo body, QuorumHead atHome) throws IOException {
        if (!atHome.hasOutgrown(body.version())) {
            throw new IOException("too few primaries have what replaces it");
        }
        // Until a linearizable read has gone past it, a pointer can be stored again under a later timestamp.
        if (cluster.consistency(home.policy()) == Consistency.STRONG && pointsAt(copies.settled(home), key)) {
            return;
        }
        Timestamp successor = atHome.newest();
        boolean livesOn = atHome.current()
                .filter(object -> object.etag().equals(body.etag()))
                .isPresent();
        copies.removeBody(key, body.version(), livesOn || !Retention.protects(body.metadata(), successor));
    }

    /** The listing tells a lost pointer from one that was never written, or was deleted before the oldest tombstone. */
    private void adopt(ObjectKey home, QuorumHead atHome, ObjectKey key, ObjectInfo body) throws IOException {
        if (!atHome.isComplete()) {
            throw new IOException("its pointer is missing, and a primary that may know why does not answer");
        }
        Instant now = clock.instant();
        Instant made = body.version().toInstant();
        boolean vacant = atHome.current().isEmpty();
        if (isListed(home, body)
                || (vacant
                        && !body.metadata().has(BodyOwner.CONDITIONAL)
                        && now.isAfter(made.plus(GRACE))
                        && now.isBefore(made.plus(reclaimAge.dividedBy(2))))) {
            converter.restore(home, key, body);
            records.schedule(home, now);
            LOG.warn(
                    "Wrote the pointer of {} anew, from its body in {}",
                    home.name(),
                    key.policy().name());
        } else if (now.isBefore(made.plus(vacant ? GRACE : reclaimAge))) {
            records.schedule(key, made.plus(vacant ? GRACE : reclaimAge).plusSeconds(1));
        } else if (vacant
                ? Retention.timelineIn(body.metadata()).at(now).delete()
                : isListed(home, atHome.current().orElseThrow())) {
            // Every primary and the listing hold to an older object, so no PUT was acknowledged; or its own lifepoint
            // says so.
            copies.removeBody(key, body.version(), true);
        } else {
            LOG.error("Keeping the body {}, though neither a pointer nor a listing knows of it", key);
        }
    }

    private boolean isListed(ObjectKey home, ObjectInfo body) throws IOException {
        String name = home.name().object();
        String etag = body.metadata()
                .get(MetadataKeys.LISTING_OVERRIDE_PREFIX + "Etag", body.etag())
                .split(";", 2)[0];
        ListQuery first = ListQuery.ALL
                .withPrefix(name)
                .limitedTo(1)
                .inPolicy(home.policy().index());
        return containers.entries(ContainerKey.of(home.name()), first, ReadOption.RESERVED_NAMES).stream()
                .anyMatch(row -> row.name().equals(name)
                        && row.etag().startsWith(etag)
                        && row.lastModified().ticks() >= body.version().ticks());
    }

    private static boolean pointsAt(Optional<ObjectInfo> object, ObjectKey body) {
        return object.flatMap(found -> Pointer.in(found.metadata()))
                .filter(pointer -> pointer.body().equals(body.name())
                        && pointer.policy() == body.policy().index())
                .isPresent();
    }
}
