package org.needletail.lifecycle.reconciler;

import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Set;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.ContainerInfo;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.lifepoints.Offsets;
import org.needletail.lifepoints.Retention;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.lifepoints.layer.LifepointRecords;
import org.needletail.lifepoints.layer.StoredCopies;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Settles one entry. The misplaced copy is removed only once the right policy has it, or something newer. */
final class PolicyMover {
    private static final Logger LOG = LoggerFactory.getLogger(PolicyMover.class);

    private final Cluster cluster;
    private final ContainerLayer containers;
    private final InstantSource clock;
    private final PolicyCopies copies;
    private final LifepointRecords records;

    PolicyMover(Environment environment, Layers layers) {
        cluster = environment.cluster();
        clock = environment.clock();
        containers = layers.containers();
        copies = new PolicyCopies(cluster, layers);
        records = layers.records();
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
        var wrong = new ObjectKey(policy(entry.object().policy()), name);
        var right = new ObjectKey(policy(agreedPolicy(name)), name);
        if (right.policy().index() == wrong.policy().index()) {
            return;
        }
        PolicyCopy target = copies.look(right);
        PolicyCopy source = copies.look(wrong);
        ObjectInfo object = entry.writtenAt().isAfter(source.writtenAt()) ? null : source.object();
        if (object != null && (object.metadata().has(Retention.STORED) || StoredCopies.isForeignToSwift(object))) {
            moveWithLifepoints(wrong, object, target);
            return;
        }
        if (entry.writtenAt().isAfter(target.writtenAt())) {
            if (object != null) {
                copy(wrong, object, target, entry.moveAt(object.changedAt()));
            } else if (entry.object().deleted()) {
                if (!copies.delete(right, entry.moveAt(Timestamp.ZERO))) {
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
    private void moveWithLifepoints(ObjectKey from, ObjectInfo object, PolicyCopy target) throws IOException {
        boolean superseded = target.writtenAt().isAfter(object.version());
        // Had the object been in its place, that write would have been refused.
        boolean violated = superseded && Retention.protects(object.metadata(), target.writtenAt());
        ObjectInfo successor = target.object();
        if (!superseded || (violated && successor == null)) {
            long latest =
                    Math.max(object.changedAt().ticks(), target.writtenAt().ticks());
            copy(from, object, target, new Timestamp(latest + 2, 0));
        } else if (violated && successor != null && !mayYield(object, successor)) {
            throw new IOException("it is protected, and a newer object has its name in policy "
                    + target.key().policy().name() + "; copy that one to another name, and delete it");
        } else {
            requireQuorum(target.key(), object.version());
        }
        if (cluster.layoutLimits().isPresent()) {
            // The copy has its bytes at home. The health processor gives it its layout.
            records.schedule(target.key(), clock.instant());
        }
        long lifepointsAt = Retention.ticksIn(object.metadata());
        clear(from, Offsets.releasing(new Timestamp(Math.max(object.version().ticks(), lifepointsAt) + 1, 0)));
    }

    /** Whether its protection is over, or has passed to the same bytes, as after a move that stopped halfway. */
    private boolean mayYield(ObjectInfo object, ObjectInfo successor) {
        Instant now = clock.instant();
        return !Retention.protects(object.metadata(), Timestamp.of(now))
                || (successor.etag().equals(object.etag())
                        && Retention.timelineIn(successor.metadata())
                                .protectsAllOf(Retention.timelineIn(object.metadata()), now));
    }

    private void copy(ObjectKey from, ObjectInfo object, PolicyCopy target, Timestamp when) throws IOException {
        copies.copy(from, object, target.key(), afterProtection(target, when));
        LOG.info("Moved {} to policy {}", from.name(), target.key().policy().name());
    }

    /** Nodes judge a write by its timestamp, so one that replaces a protected object bears the end of that protection. */
    private Timestamp afterProtection(PolicyCopy target, Timestamp when) throws IOException {
        ObjectInfo old = target.object();
        if (old == null || !Retention.protects(old.metadata(), when)) {
            return when;
        }
        Instant end = Retention.timelineIn(old.metadata())
                .deletableFrom(Timestamp.max(when, old.changedAt()).toInstant());
        if (end.isAfter(clock.instant())) {
            throw new IOException("a protected object has its name in policy "
                    + target.key().policy().name());
        }
        return Timestamp.of(end);
    }

    /** A move that failed may have left one copy in the right policy, which is too little to give up the others for. */
    private void requireQuorum(ObjectKey right, Timestamp version) throws IOException {
        if (!copies.hasReached(right, version)) {
            throw new IOException(
                    "too few primaries of policy " + right.policy().name() + " have it yet");
        }
    }

    private void clear(ObjectKey wrong, Timestamp when) throws IOException {
        if (!copies.delete(wrong, when)) {
            throw new IOException("a lifepoint protects what is there");
        }
    }

    /** Replication settles a disagreement within a pass, so this waits for it and does not pick a winner. */
    private int agreedPolicy(ObjectName name) throws IOException {
        List<ContainerLayer.Replica> replicas = containers.askPrimaries(ContainerKey.of(name), null, ReadOption.REPAIR);
        List<Integer> claims = replicas.stream()
                .map(replica -> replica.page().info())
                .filter(info -> info.putAt().isAfter(Timestamp.ZERO))
                .map(ContainerInfo::policy)
                .toList();
        if (claims.size() <= replicas.size() / 2 || Set.copyOf(claims).size() > 1) {
            throw new IOException("its container's replicas do not agree on a policy, or too few of them answer");
        }
        return claims.getFirst();
    }

    private Policy policy(int index) throws IOException {
        return cluster.conf()
                .policies()
                .byIndex(index)
                .orElseThrow(() -> new IOException("swift.conf has no policy " + index));
    }
}
