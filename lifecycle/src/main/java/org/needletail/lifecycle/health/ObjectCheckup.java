package org.needletail.lifecycle.health;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Optional;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Broadcast;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Offsets;
import org.needletail.cluster.Pointer;
import org.needletail.cluster.lifepoints.Address;
import org.needletail.cluster.lifepoints.Census;
import org.needletail.cluster.lifepoints.Copies;
import org.needletail.cluster.lifepoints.Description;
import org.needletail.cluster.lifepoints.Ledger;
import org.needletail.cluster.lifepoints.Placing;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.common.lifepoint.Terms;
import org.needletail.common.lifepoint.Timeline;
import org.needletail.transport.Headers;
import org.needletail.transport.Response;
import org.needletail.transport.Statuses;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes one object what its lifepoint in force asks for. It throws if it has to be tried again. */
final class ObjectCheckup {
    private static final Logger LOG = LoggerFactory.getLogger(ObjectCheckup.class);

    /** A delete is dated back by this much, so that it spares an upload which was still under way. */
    private static final Duration LONGEST_UPLOAD = Duration.ofDays(1);

    private final Cluster cluster;
    private final InstantSource clock;
    private final Copies copies;
    private final Mover mover;
    private final Ledger ledger;
    private final Broadcast broadcast;
    private final BodyCheckup bodies;

    ObjectCheckup(Environment environment, NodeClient nodes, Mover mover, Ledger ledger, BodyCheckup bodies) {
        cluster = environment.cluster();
        clock = environment.clock();
        copies = mover.copies();
        broadcast = new Broadcast(nodes);
        this.mover = mover;
        this.ledger = ledger;
        this.bodies = bodies;
    }

    /** Whether one node's copy gives reason for a checkup. */
    boolean isDue(Address home, Description object) {
        Instant now = clock.instant();
        Timeline timeline = object.timeline();
        Terms terms = timeline.at(now);
        return terms.delete()
                || isMisplaced(home, object, terms)
                || (!terms.deletable() && !ledger.knowsHeld(home.name().account(), timeline.deletableFrom(now)));
    }

    void run(Address home) throws IOException {
        Census census = copies.census(home);
        if (!census.isSure()) {
            throw new IOException("too few of its primaries answered");
        }
        Description object = census.current().orElse(null);
        if (object == null) {
            return;
        }
        Instant now = clock.instant();
        Timeline timeline = object.timeline();
        Terms terms = timeline.at(now);
        if (timeline.deletableFrom(now).isAfter(now)) {
            ledger.hold(home.name().account(), timeline.deletableFrom(now));
        }
        Optional<Instant> next = timeline.nextChange(now);
        if (next.isPresent()) {
            ledger.schedule(home, next.get());
        }
        if (terms.delete()) {
            delete(home, census, object);
        } else if (isMisplaced(home, object, terms)) {
            convert(home, object, Placing.choose(cluster, home.policy(), terms, object.length()));
        }
        bodies.runFor(object);
    }

    private boolean isMisplaced(Address home, Description object, Terms terms) {
        return Placing.choose(cluster, home.policy(), terms, object.length()).index()
                != object.pointer().map(Pointer::policy).orElse(home.policy().index());
    }

    private void convert(Address home, Description object, Policy to) throws IOException {
        if (!to.isLayout()) {
            mover.convert(home, object, to);
        } else {
            // If the object is replaced meanwhile, nothing else leads to the new body.
            Address body = home.body(to, Offsets.converted(object.version(), to));
            ledger.schedule(body, clock.instant());
            mover.convert(home, object, to);
            bodies.run(body);
        }
        LOG.info("Converted {} to {}", home.name(), to.name());
    }

    private void delete(Address home, Census census, Description object) throws IOException {
        if (!census.isComplete()) {
            throw new IOException(
                    "it is due to be deleted, but a primary that may have newer lifepoints does not answer");
        }
        Instant due = object.timeline().lastChange();
        var time = new Timestamp(object.changedAt().ticks() + 1, 0);
        if (due.isAfter(time.toInstant().plus(LONGEST_UPLOAD))) {
            time = Timestamp.of(due.minus(LONGEST_UPLOAD));
        }
        // Its protection may have lasted to the very end, so the nodes are told that it is over.
        Headers tombstone = new Headers()
                .set(Backend.TIMESTAMP, Offsets.releasing(time).internal())
                .set(Backend.POLICY_INDEX, home.policy().index());
        Response answer = broadcast.sendTombstone(
                copies.place(home),
                mover.listed(home, tombstone),
                copies.redundancy(home).updateQuorum());
        if (answer.status() >= 500 || answer.status() == 403) {
            throw new IOException("deleting it gave " + Statuses.line(answer.status()));
        }
        LOG.info("Deleted {}, as its lifepoint asks", home.name());
    }
}
