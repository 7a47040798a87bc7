package org.needletail.proxy.spool;

import java.io.IOException;

/** The proxy's temporary folder is full, or cannot be used. The message is for the client; the log has the cause. */
public final class SpoolException extends IOException {
    SpoolException(IOException cause) {
        super("The proxy cannot keep this in its temporary folder just now; try again, or tell the operator.", cause);
    }
}
