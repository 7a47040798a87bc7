package org.needletail.lifepoints.health;

import java.io.IOException;
import java.util.Optional;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.lifepoints.BodyOwner;
import org.needletail.lifepoints.Offsets;
import org.needletail.lifepoints.Pointer;
import org.needletail.lifepoints.Retention;
import org.needletail.lifepoints.layer.StoredCopies;

/** Writes one version of an object anew, in any policy. Each step can be repeated, and none removes anything. */
public record LayoutConverter(StoredCopies copies) {
    /** Moves the bytes to that policy under a higher offset, so that any write of a client wins over it. */
    public void convert(ObjectKey home, ObjectInfo object, Policy to) throws IOException {
        Timestamp version = Offsets.converted(object.version(), to);
        ObjectKey target = to.isLayout() ? BodyOwner.bodyOf(home, to, version) : home;
        copies.copy(home, object, target, StoredCopies.asPut(object), StoredCopies.unlisted(version));
        if (to.isLayout()) {
            pass(object, target);
            swing(home, object, target, version);
        }
    }

    /** Points home at a conversion's body, if that is safe on its primaries. */
    public void swing(ObjectKey home, ObjectInfo object, ObjectKey body, Timestamp version) throws IOException {
        if (!copies.headPrimaries(body).isSafe(version)) {
            throw new IOException(
                    "too few primaries have its new body in " + body.policy().name());
        }
        var _ = copies.point(home, pointerTo(body, object), StoredCopies.asPut(object), StoredCopies.unlisted(version));
    }

    /** Writes a pointer that was lost, or never written, as the client's PUT would have. */
    public void restore(ObjectKey home, ObjectKey body, ObjectInfo object) throws IOException {
        var _ = copies.point(
                home, pointerTo(body, object), StoredCopies.asPut(object), WriteOptions.at(object.version()));
        pass(object, home);
    }

    /** Stores the object at home with no offset of ours, 10 microseconds on: a form that Swift can serve and repair. */
    public void bringHome(ObjectKey home, ObjectInfo object) throws IOException {
        var version = new Timestamp(object.version().ticks() + 1, 0);
        copies.copy(home, object, home, StoredCopies.asPut(object), StoredCopies.unlisted(version));
        // The data now has the lifepoints, so the last POST is replaced by one without them.
        Optional<Metadata> posted = StoredCopies.asUpdate(object);
        if (posted.isPresent()) {
            copies.update(
                    home,
                    posted.get().set(Retention.STORED, null),
                    new Timestamp(Math.max(object.changedAt().ticks(), version.ticks()) + 1, 0));
        }
    }

    /** Tells another copy of what was posted to this one. */
    public void pass(ObjectInfo from, ObjectKey to) throws IOException {
        Optional<Metadata> posted = StoredCopies.asUpdate(from);
        if (posted.isPresent()) {
            copies.update(to, posted.get(), from.changedAt().withoutOwnOffset());
        }
    }

    private static Pointer pointerTo(ObjectKey body, ObjectInfo object) {
        return new Pointer(body.policy().index(), body.name(), object.etag(), object.length());
    }
}
