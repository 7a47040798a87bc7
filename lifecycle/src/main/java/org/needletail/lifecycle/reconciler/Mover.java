package org.needletail.lifecycle.reconciler;

import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Set;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.ExpiryQueue;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Offsets;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Retention;
import org.needletail.cluster.Target;
import org.needletail.cluster.lifepoints.Address;
import org.needletail.cluster.lifepoints.Description;
import org.needletail.cluster.lifepoints.Ledger;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.transport.Request;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Settles one entry. The misplaced copy is removed only once the right policy has it, or something newer. */
final class Mover {
    private static final Logger LOG = LoggerFactory.getLogger(Mover.class);

    private final Cluster cluster;
    private final NodeClient nodes;
    private final InstantSource clock;
    private final Holdings holdings;
    private final Ledger ledger;

    Mover(Environment environment, NodeClient nodes, ExpiryQueue expiry) {
        cluster = environment.cluster();
        clock = environment.clock();
        this.nodes = nodes;
        holdings = new Holdings(environment, nodes, expiry);
        ledger = new Ledger(environment, nodes);
    }

    /**
     * Returns if the entry has served, and otherwise throws with the reason to wait.
     *
     * @param overdue whether what has not turned up by now never will
     */
    void settle(QueueEntry entry, boolean overdue) throws IOException {
        if (entry.isRelease()) {
            return;
        }
        ObjectName name = entry.object().name();
        var wrong = new Address(policy(entry.object().policy()), name);
        var right = new Address(policy(agreedPolicy(name)), name);
        if (right.policy().index() == wrong.policy().index()) {
            return;
        }
        Holding target = holdings.look(right);
        Holding source = holdings.look(wrong);
        Description object = entry.writtenAt().isAfter(source.writtenAt()) ? null : source.object();
        if (object != null && (object.metadata().has(Retention.STORED) || object.isForeignToSwift())) {
            moveWithLifepoints(wrong, object, target);
            return;
        }
        if (entry.writtenAt().isAfter(target.writtenAt())) {
            if (object != null) {
                copy(wrong, object, target, entry.moveAt(object.changedAt()));
            } else if (entry.object().deleted()) {
                if (!holdings.delete(right, entry.moveAt(Timestamp.ZERO))) {
                    LOG.warn("Dropping a misplaced delete of {}, which a lifepoint protects", name);
                }
            } else if (source.writtenAt().isAfter(entry.writtenAt())) {
                // It has been deleted since, which has an entry of its own.
                return;
            } else if (overdue) {
                LOG.error("Giving up on {}, which was listed there but never turned up", wrong);
                return;
            } else {
                throw new IOException("policy " + wrong.policy().name() + " does not have that version yet");
            }
        } else if (object != null) {
            requireQuorum(right, entry.writtenAt());
        }
        clear(wrong, entry.clearAt());
    }

    /**
     * No small offset gets past a conversion's, or lifts protection. So the tombstone is a tick later than the object,
     * and the copy two, which lets it be moved back over that tombstone.
     */
    private void moveWithLifepoints(Address from, Description object, Holding target) throws IOException {
        boolean superseded = target.writtenAt().isAfter(object.version());
        // Had the object been in its place, that write would have been refused.
        boolean violated = superseded && Retention.protects(object.metadata(), target.writtenAt());
        Description successor = target.object();
        if (!superseded || (violated && successor == null)) {
            long latest =
                    Math.max(object.changedAt().ticks(), target.writtenAt().ticks());
            copy(from, object, target, new Timestamp(latest + 2, 0));
        } else if (violated && successor != null && !mayYield(object, successor)) {
            throw new IOException("it is protected, and a newer object has its name in policy "
                    + target.address().policy().name() + "; copy that one to another name, and delete it");
        } else {
            requireQuorum(target.address(), object.version());
        }
        if (cluster.layoutLimits().isPresent()) {
            // The copy has its bytes at home. The health processor gives it its layout.
            ledger.schedule(target.address(), clock.instant());
        }
        long lifepointsAt =
                Retention.in(object.metadata()).map(sent -> sent.time().ticks()).orElse(0L);
        clear(from, Offsets.releasing(new Timestamp(Math.max(object.version().ticks(), lifepointsAt) + 1, 0)));
    }

    /** Whether its protection is over, or has passed to the same bytes, as after a move that stopped halfway. */
    private boolean mayYield(Description object, Description successor) {
        Instant now = clock.instant();
        return !Retention.protects(object.metadata(), Timestamp.of(now))
                || (successor.etag().equals(object.etag())
                        && successor.timeline().protectsAllOf(object.timeline(), now));
    }

    private void copy(Address from, Description object, Holding target, Timestamp when) throws IOException {
        holdings.copy(from, object, target.address(), afterProtection(target, when));
        LOG.info("Moved {} to policy {}", from.name(), target.address().policy().name());
    }

    /** Nodes judge a write by its timestamp, so one that replaces a protected object bears the end of that protection. */
    private Timestamp afterProtection(Holding target, Timestamp when) throws IOException {
        Description old = target.object();
        if (old == null || !Retention.protects(old.metadata(), when)) {
            return when;
        }
        Instant end = old.timeline()
                .deletableFrom(Timestamp.max(when, old.changedAt()).toInstant());
        if (end.isAfter(clock.instant())) {
            throw new IOException("a protected object has its name in policy "
                    + target.address().policy().name());
        }
        return Timestamp.of(end);
    }

    /** A move that failed may have left one copy in the right policy, which is too little to give up the others for. */
    private void requireQuorum(Address right, Timestamp version) throws IOException {
        if (!holdings.hasReached(right, version)) {
            throw new IOException(
                    "too few primaries of policy " + right.policy().name() + " have it yet");
        }
    }

    private void clear(Address wrong, Timestamp when) throws IOException {
        if (!holdings.delete(wrong, when)) {
            throw new IOException("a lifepoint protects what is there");
        }
    }

    /** Replication settles a disagreement within a pass, so this waits for it and does not pick a winner. */
    private int agreedPolicy(ObjectName name) throws IOException {
        Placement container = cluster.placeContainer(name.account(), name.container());
        List<Long> claims = container.primaries().stream()
                .map(device -> nodes.call(
                                Target.forReplication(device, container.partition()),
                                Request.of("HEAD", container.path()))
                        .headers())
                .filter(answer -> answer.timestamp(Backend.PUT_TIMESTAMP)
                        .orElse(Timestamp.ZERO)
                        .isAfter(Timestamp.ZERO))
                .map(answer -> answer.number(Backend.POLICY_INDEX).orElse(0))
                .toList();
        if (claims.size() <= container.primaries().size() / 2
                || Set.copyOf(claims).size() > 1) {
            throw new IOException("its container's replicas do not agree on a policy, or too few of them answer");
        }
        return claims.getFirst().intValue();
    }

    private Policy policy(int index) throws IOException {
        return cluster.conf()
                .policies()
                .byIndex(index)
                .orElseThrow(() -> new IOException("swift.conf has no policy " + index));
    }
}
