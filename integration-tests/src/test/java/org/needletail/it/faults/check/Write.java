package org.needletail.it.faults.check;

import java.time.Instant;
import org.needletail.testkit.Data;

/**
 * A write, and what its client was told. A PUT has its id in its content type, and a PUT or POST in its metadata.
 *
 * @param status {@link #NO_ANSWER} or {@link #ABANDONED}, if not the proxy's
 * @param life null if it sent no lifepoints
 * @param condition the ETag that the object must have, {@link #IF_ABSENT}, or null for none
 */
public record Write(
        int id, String name, Method method, int length, Life life, Span span, int status, String condition) {
    /** The condition that there is no such object. */
    public static final String IF_ABSENT = "";

    public static final int NO_ANSWER = 0;

    /** The client went away in the middle of the body. */
    public static final int ABANDONED = -1;

    /** The kinds of write. */
    public enum Method {
        PUT,
        POST,
        DELETE
    }

    /** What lifepoints promise. {@link Instant#MIN} stands for no protection, and {@link Instant#MAX} for no end. */
    public record Life(Instant protectedUntil, Instant deletedAt) {}

    public static byte[] bodyOf(int id, int length) {
        return Data.random(length, id);
    }

    public static String typeOf(int id) {
        return "test/put-" + id;
    }

    byte[] body() {
        return bodyOf(id, length);
    }

    /** A DELETE that finds nothing stores its tombstones all the same. */
    public boolean isAcknowledged() {
        return status / 100 == 2 || (method == Method.DELETE && status == 404);
    }

    /** Any other write that fails may yet take effect, at any time. */
    boolean isRefused() {
        return status == ABANDONED
                || (method == Method.PUT && status / 100 == 4)
                || (condition != null && (status == 409 || status == 412));
    }

    /** Whether it puts an end to the version before it. */
    boolean replaces() {
        return method != Method.POST;
    }

    Instant protectedUntil() {
        return life == null ? Instant.MIN : life.protectedUntil;
    }

    Instant deletedAt() {
        return life == null ? Instant.MAX : life.deletedAt;
    }

    @Override
    public String toString() {
        return method + " #" + id + " " + name + (condition == null ? "" : " if '" + condition + "'") + " -> " + status
                + " (" + span + (life == null ? "" : ", " + life) + ")";
    }
}
