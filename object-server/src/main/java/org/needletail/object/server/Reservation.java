package org.needletail.object.server;

import java.time.Duration;
import org.needletail.cluster.wire.Reserver;
import org.needletail.transport.HttpError;

/** One ordered write's claim on a timestamp, on one device. It is guarded by {@link Reservations}. */
final class Reservation {
    /** The base of a plain write. */
    static final long UNCONDITIONAL = Long.MAX_VALUE;

    final String id;
    final String method;
    final long base;
    final long ticks;

    private volatile long renewedAt = System.nanoTime();
    private volatile boolean revoked;

    Reservation(String id, String method, long base, long ticks) {
        this.id = id;
        this.method = method;
        this.base = base;
        this.ticks = ticks;
    }

    boolean isPromise() {
        return base != UNCONDITIONAL;
    }

    boolean isUpdate() {
        return method.equals("POST");
    }

    boolean isUpload() {
        return method.equals("PUT") && !isPromise() && !revoked;
    }

    /** Whether this is a promise that a version of these ticks will not count. */
    boolean excludes(long version) {
        return base < version && version < ticks;
    }

    /** An upload shows that it is alive by each piece of its body. */
    void renew() {
        renewedAt = System.nanoTime();
    }

    boolean isIdleFor(Duration time) {
        return System.nanoTime() - renewedAt > time.toNanos();
    }

    boolean isLive() {
        return !revoked && !isIdleFor(Reserver.LEASE);
    }

    void revoke() {
        revoked = true;
    }

    /** To be asked after the write is in place: a promise made meanwhile has either seen the write, or revoked this. */
    void confirm() {
        if (revoked) {
            throw new HttpError(503, "A conditional write has taken this write's place.");
        }
    }
}
