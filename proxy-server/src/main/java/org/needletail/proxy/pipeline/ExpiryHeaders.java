package org.needletail.proxy.pipeline;

import java.util.OptionalLong;
import java.util.regex.Pattern;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;

/** {@code X-Delete-At} and {@code X-Delete-After}. */
public final class ExpiryHeaders {
    private static final String DELETE_AFTER = "X-Delete-After";
    private static final Pattern INTEGER = Pattern.compile("[+-]?\\d++");

    private ExpiryHeaders() {}

    /** Whether this is a POST that gives its object an expiry. */
    public static boolean arePosted(Request request) {
        return request.is("POST")
                && (request.headers().has(DELETE_AFTER) || request.headers().has(MetadataKeys.DELETE_AT));
    }

    /** The expiry that a write of that time asks for, or a 400. */
    public static OptionalLong deleteAt(Headers headers, Timestamp timestamp) {
        Headers normal = headers.copy();
        normalize(normal, timestamp);
        return normal.number(MetadataKeys.DELETE_AT);
    }

    /** Leaves at most an {@code X-Delete-At} that lies in the future, or answers 400. */
    public static void normalize(Headers headers, Timestamp timestamp) {
        String header = headers.has(DELETE_AFTER) ? DELETE_AFTER : MetadataKeys.DELETE_AT;
        String value = headers.remove(header);
        if (value == null) {
            return;
        }
        if (!INTEGER.matcher(value).matches()) {
            throw new HttpError(400, "Non-integer " + header);
        }
        long now = timestamp.toInstant().getEpochSecond();
        long number = Math.clamp(
                Text.parseLong(value).orElse(value.startsWith("-") ? 0 : ExpiryQueue.LATEST), 0, ExpiryQueue.LATEST);
        long deleteAt = header.equals(DELETE_AFTER) ? now + number : number;
        if (deleteAt <= now) {
            throw new HttpError(400, header + " in past");
        }
        headers.set(MetadataKeys.DELETE_AT, ExpiryQueue.format(deleteAt));
    }
}
