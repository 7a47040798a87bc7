package org.needletail.lifepoints.health;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Consistency;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.Precondition;
import org.needletail.cluster.layer.QuorumHead;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.lifepoints.BodyOwner;
import org.needletail.lifepoints.LayoutChoice;
import org.needletail.lifepoints.Offsets;
import org.needletail.lifepoints.Pointer;
import org.needletail.lifepoints.Retention;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.lifepoints.layer.LifepointRecords;
import org.needletail.lifepoints.layer.StoredCopies;
import org.needletail.lifepoints.timeline.Terms;
import org.needletail.lifepoints.timeline.Timeline;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes one object what its lifepoint in force asks for. It throws if it has to be tried again. */
final class LifepointCheck {
    private static final Logger LOG = LoggerFactory.getLogger(LifepointCheck.class);

    /** A delete is dated back by this much, so that it spares an upload which was still under way. */
    private static final Duration LONGEST_UPLOAD = Duration.ofDays(1);

    private final Cluster cluster;
    private final InstantSource clock;
    private final StoredCopies copies;
    private final LayoutConverter converter;
    private final LifepointRecords records;
    private final ObjectLayer stored;
    private final BodyCheck bodies;

    LifepointCheck(Environment environment, Layers layers, BodyCheck bodies) {
        cluster = environment.cluster();
        clock = environment.clock();
        copies = layers.copies();
        stored = layers.stored();
        converter = new LayoutConverter(copies);
        records = layers.records();
        this.bodies = bodies;
    }

    /** Whether one node's copy gives reason for a checkup. */
    boolean isDue(ObjectKey home, ObjectInfo object) {
        Instant now = clock.instant();
        Timeline timeline = Retention.timelineIn(object.metadata());
        Terms terms = timeline.at(now);
        return terms.delete()
                || isMisplaced(home, object, terms)
                || (!terms.deletable() && !records.knowsHeld(home.name().account(), timeline.deletableFrom(now)));
    }

    void run(ObjectKey home) throws IOException {
        QuorumHead primaries = copies.headPrimaries(home);
        if (!primaries.isSure()) {
            throw new IOException("too few of its primaries answered");
        }
        ObjectInfo object = primaries.current().orElse(null);
        if (object == null) {
            return;
        }
        Instant now = clock.instant();
        Timeline timeline = Retention.timelineIn(object.metadata());
        Terms terms = timeline.at(now);
        if (timeline.deletableFrom(now).isAfter(now)) {
            records.hold(home.name().account(), timeline.deletableFrom(now));
        }
        Optional<Instant> next = timeline.nextChange(now);
        if (next.isPresent()) {
            records.schedule(home, next.get());
        }
        if (terms.delete()) {
            delete(home, primaries, object);
        } else if (isMisplaced(home, object, terms)) {
            convert(home, object, LayoutChoice.choose(cluster, home.policy(), terms, object.length()));
        }
        bodies.runFor(object);
    }

    private boolean isMisplaced(ObjectKey home, ObjectInfo object, Terms terms) {
        return LayoutChoice.choose(cluster, home.policy(), terms, object.length())
                        .index()
                != Pointer.in(object.metadata())
                        .map(Pointer::policy)
                        .orElse(home.policy().index());
    }

    private void convert(ObjectKey home, ObjectInfo object, Policy to) throws IOException {
        if (!to.isLayout()) {
            converter.convert(home, object, to);
        } else {
            // If the object is replaced meanwhile, nothing else leads to the new body.
            ObjectKey body = BodyOwner.bodyOf(home, to, Offsets.converted(object.version(), to));
            records.schedule(body, clock.instant());
            converter.convert(home, object, to);
            bodies.run(body);
        }
        LOG.info("Converted {} to {}", home.name(), to.name());
    }

    private void delete(ObjectKey home, QuorumHead primaries, ObjectInfo object) throws IOException {
        if (!primaries.isComplete()) {
            throw new IOException(
                    "it is due to be deleted, but a primary that may have newer lifepoints does not answer");
        }
        Instant due = Collections.max(
                List.of(Instant.EPOCH, Retention.timelineIn(object.metadata()).lastChange()));
        var time = new Timestamp(object.changedAt().ticks() + 1, 0);
        if (due.isAfter(time.toInstant().plus(LONGEST_UPLOAD))) {
            time = Timestamp.of(due.minus(LONGEST_UPLOAD));
        }

        // Its protection may have lasted to the very end, so the nodes are told that it is over.
        Timestamp releasing = Offsets.releasing(time);
        boolean isStrong = cluster.consistency(home.policy()) == Consistency.STRONG;
        try {
            stored.delete(
                    home,
                    isStrong
                            ? new WriteOptions(
                                    releasing,
                                    due,
                                    new Precondition.Unchanged(object.version()),
                                    Set.of(WriteOption.ORDERED, WriteOption.NOT_BEFORE_TIME))
                            : WriteOptions.at(releasing));
        } catch (StoreException.NotFound gone) {
            return;
        } catch (StoreException.Conflict overtaken) {
            if (isStrong) {
                throw new IOException("it is due to be deleted, but another write to it is under way", overtaken);
            }
            return;
        }
        LOG.info("Deleted {}, as its lifepoint asks", home.name());
    }
}
