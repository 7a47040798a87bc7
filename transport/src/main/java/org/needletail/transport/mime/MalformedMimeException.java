package org.needletail.transport.mime;

import java.io.IOException;

/** A multipart body breaks MIME's rules. */
public final class MalformedMimeException extends IOException {
    public MalformedMimeException(String message) {
        super(message);
    }
}
