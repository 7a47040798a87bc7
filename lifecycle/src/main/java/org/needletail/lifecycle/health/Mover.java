package org.needletail.lifecycle.health;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Offsets;
import org.needletail.cluster.Pointer;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.Retention;
import org.needletail.cluster.WriteRoutes;
import org.needletail.cluster.lifepoints.Address;
import org.needletail.cluster.lifepoints.Copies;
import org.needletail.cluster.lifepoints.Description;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.transport.Headers;

/** Writes one version of an object anew, in any policy. Each step can be repeated, and none removes anything. */
record Mover(Copies copies, WriteRoutes routes) {
    /** Moves the bytes to that policy under a higher offset, so that any write of a client wins over it. */
    void convert(Address home, Description object, Policy to) throws IOException {
        Timestamp version = Offsets.converted(object.version(), to);
        if (!to.isLayout()) {
            copies.copy(home, object, home, copies.unlisted(home, object.asPut(version)));
            return;
        }
        Address body = home.body(to, version);
        copies.copy(home, object, body, copies.unlisted(body, object.asPut(version)));
        pass(object, body);
        swing(home, object, body, version);
    }

    /** Points home at a conversion's body, if that is safe on its primaries. */
    void swing(Address home, Description object, Address body, Timestamp version) throws IOException {
        if (!copies.census(body).isSafe(version)) {
            throw new IOException(
                    "too few primaries have its new body in " + body.policy().name());
        }
        copies.point(home, pointerTo(body, object), copies.unlisted(home, object.asPut(version)));
    }

    /** Writes a pointer that was lost, or never written, as the client's PUT would have. */
    void restore(Address home, Address body, Description object) throws IOException {
        Headers put = object.asPut(object.version())
                .set(Backend.POLICY_INDEX, home.policy().index());
        copies.point(home, pointerTo(body, object), listed(home, put));
        pass(object, home);
    }

    /** Stores the object at home with no offset of ours, 10 microseconds on: a form that Swift can serve and repair. */
    void bringHome(Address home, Description object) throws IOException {
        var version = new Timestamp(object.version().ticks() + 1, 0);
        copies.copy(home, object, home, copies.unlisted(home, object.asPut(version)));
        // The data now has the lifepoints, so the last POST is replaced by one without them.
        Optional<Headers> post = object.asPost();
        if (post.isPresent()) {
            var later = new Timestamp(
                    Math.max(object.changedAt().ticks(), object.version().ticks() + 1) + 1, 0);
            copies.post(
                    home, post.get().set(Backend.TIMESTAMP, later.internal()).set(Retention.STORED, null));
        }
    }

    /** Tells another copy of what was posted to this one. */
    void pass(Description from, Address to) throws IOException {
        Optional<Headers> post = from.asPost();
        if (post.isPresent()) {
            copies.post(to, post.get());
        }
    }

    List<Headers> listed(Address home, Headers shared) {
        Redundancy redundancy = copies.redundancy(home);
        return routes.assign(
                shared,
                home.name(),
                copies.place(home),
                Math.min(redundancy.updateQuorum(), redundancy.smallestWriteQuorum()));
    }

    private static Pointer pointerTo(Address body, Description object) {
        return new Pointer(body.policy().index(), body.name(), object.etag(), object.length());
    }
}
