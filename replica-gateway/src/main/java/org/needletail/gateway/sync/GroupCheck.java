package org.needletail.gateway.sync;

import java.io.IOException;
import java.util.Optional;
import org.needletail.common.Timestamp;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.catalogue.Staging;
import org.needletail.gateway.catalogue.WorkList;
import org.needletail.gateway.client.GatewayReader;
import org.needletail.gateway.messages.Reference;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.ClusterAccess;
import org.needletail.gateway.site.References;
import org.needletail.gateway.site.SegmentCheck;

/** Tells whether the owners in a group would be whole if its changes entered the copy. */
record GroupCheck(
        ClusterAccess site,
        GatewayReader gateway,
        Index index,
        WorkList wanted,
        Staging staging,
        ObjectCopier objects,
        Timestamp graceStart) {
    /** Throws, with the reason, if this entry keeps its group out of the copy. */
    void check(Staging.Entry entry) throws IOException {
        if (entry.state() == Staging.State.FAILED) {
            throw new IOException(ClusterAccess.shown(entry.path()) + " could not be copied");
        }
        if (!entry.isOwner()) {
            return;
        }
        StoredObject owner = staging.outcome(
                        entry.object().getContainer(), entry.object().getName())
                .orElse(null);
        if (owner == null) {
            return;
        }
        for (Reference part : owner.getReferencesList()) {
            if (staging.hasFailed(part.getContainer())) {
                throw new IOException(
                        "the container " + ClusterAccess.shown(part.getContainer()) + " could not be read");
            }
        }
        if (entry.state() == Staging.State.UNCHANGED) {
            checkUnchanged(owner);
        } else {
            checkNew(owner);
        }
    }

    /** The pass may have compared the owner before a client replaced it, and its parts afterwards. */
    private void checkUnchanged(StoredObject owner) throws IOException {
        if (!isFollowed(owner)) {
            // No pass will replace it, so it cannot keep its parts, and without them it would be wrong.
            if (!References.has(owner, Reference.Kind.LINK) && objects.isReplaced(owner)) {
                staging.delete(owner);
            }
            return;
        }
        requireCurrent(owner);
        for (SegmentCheck.Fault fault : SegmentCheck.faultsOf(owner, gateway, staging::outcome)) {
            StoredObject segment = fault.found();
            // An upload that uses the old segments' names sends its manifest last.
            if (segment != null
                    && Timestamp.parse(segment.getDataAt()).isAfter(graceStart)
                    && !inCopy(segment).equals(Optional.of(segment))) {
                throw overwritten(segment);
            }
        }
        for (Reference part : owner.getReferencesList()) {
            if (part.getKind() == Reference.Kind.PREFIX) {
                checkNoneOverwritten(part);
            }
        }
    }

    /** A dynamic manifest names no ETags, so the copy's own tell. Added segments are no reason to wait. */
    private void checkNoneOverwritten(Reference prefix) throws IOException {
        index.objects(prefix.getContainer(), prefix.getName()).forEach(old -> {
            StoredObject segment =
                    staging.outcome(old.getContainer(), old.getName()).orElse(old);
            if (!segment.getEtag().equals(old.getEtag())
                    && Timestamp.parse(segment.getDataAt()).isAfter(graceStart)) {
                throw overwritten(segment);
            }
        });
    }

    private static IOException overwritten(StoredObject segment) {
        return new IOException(ClusterAccess.shown(ClusterAccess.pathOf(segment))
                + " is overwritten, and no new manifest has followed yet");
    }

    private boolean isFollowed(StoredObject owner) throws IOException {
        return wanted.hasWhole(owner.getContainer())
                || staging.hasFailed(owner.getContainer())
                || staging.isPart(ClusterAccess.pathOf(owner));
    }

    private void checkNew(StoredObject owner) throws IOException {
        boolean replaces = inCopy(owner)
                .filter(old -> !old.getBody().equals(owner.getBody()))
                .isPresent();
        for (SegmentCheck.Fault fault : SegmentCheck.faultsOf(owner, gateway, staging::outcome)) {
            // One that is just as broken in the cluster may enter, if it displaces nothing.
            if (replaces || (fault.found() != null && objects.isReplaced(fault.found()))) {
                throw new IOException(fault.reason());
            }
        }
        for (Reference part : owner.getReferencesList()) {
            if (part.getKind() == Reference.Kind.PREFIX) {
                checkPrefix(part, Timestamp.parse(owner.getChangedAt()));
                requireCurrent(owner);
            } else if (part.getKind() == Reference.Kind.LINK
                    && staging.outcome(part.getContainer(), part.getName()).isEmpty()) {
                requireCurrent(owner);
            }
        }
    }

    /** The pass may have listed the segments before they were all written. Later ones are no reason to wait. */
    private void checkPrefix(Reference prefix, Timestamp manifestAt) throws IOException {
        new ListingDiff(site, index).run(prefix.getContainer(), prefix.getName(), (name, listed, _) -> {
            StoredObject segment = staging.outcome(prefix.getContainer(), name).orElse(null);
            boolean missed = listed == null
                    ? segment != null && objects.isReplaced(segment)
                    : !listed.changedAt().isAfter(manifestAt)
                            && (segment == null
                                    ? objects.exists(prefix.getContainer() + "/" + name)
                                    : !listed.isCoveredBy(segment));
            if (missed) {
                throw new IOException(
                        ClusterAccess.shown(prefix.getContainer() + "/" + name) + " changed during the pass");
            }
        });
    }

    private void requireCurrent(StoredObject owner) throws IOException {
        if (!objects.isCurrent(owner)) {
            throw new IOException(ClusterAccess.shown(ClusterAccess.pathOf(owner))
                    + " changed during the pass, or only the copy has it");
        }
    }

    private Optional<StoredObject> inCopy(StoredObject version) throws IOException {
        return index.object(version.getContainer(), version.getName());
    }
}
