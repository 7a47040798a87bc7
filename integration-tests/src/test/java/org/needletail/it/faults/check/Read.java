package org.needletail.it.faults.check;

import java.nio.ByteBuffer;

/**
 * A GET, and what came.
 *
 * @param type the content type, which names a PUT
 * @param tag the metadata, which names a PUT or POST
 * @param offset where in the object the bytes were to start
 * @param whole false if the connection broke
 */
public record Read(
        String name,
        Promise promise,
        Span span,
        int status,
        String type,
        String tag,
        String etag,
        int offset,
        ByteBuffer bytes,
        boolean whole) {
    /** What the cluster owes a read. Each includes those before it. */
    public enum Promise {
        /** Amid any faults: an error, or what some client wrote. */
        INTEGRITY,
        /** Within the policy's tolerance: the last acknowledged PUT or DELETE, or a later one. */
        DURABILITY,
        /** After repair: the last acknowledged POST too. */
        CONVERGENCE
    }

    public Read owedOnlyIntegrity() {
        return new Read(name, Promise.INTEGRITY, span, status, type, tag, etag, offset, bytes, whole);
    }

    boolean found() {
        return status / 100 == 2;
    }

    /** Whether the cluster has committed itself to an answer. */
    public boolean isAnswered() {
        return whole && (found() || status == 404);
    }

    @Override
    public String toString() {
        return "GET " + name + " -> " + status + (found() ? " " + type + " tagged #" + tag : "")
                + (whole ? "" : ", broken") + " (" + span + ", " + promise + ")";
    }
}
