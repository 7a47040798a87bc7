package org.needletail.transport.stream;

import java.io.IOException;

/** A body was longer than its reader accepts. Unless caught, the answer is 413. */
public final class BodyTooLargeException extends IOException {
    public BodyTooLargeException(long limit) {
        super("The body is larger than the limit of " + limit + " bytes.");
    }
}
