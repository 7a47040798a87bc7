package org.needletail.transport;

import java.io.IOException;
import java.net.SocketTimeoutException;

/** The sender of the request that is being served went away, or stalled, before its body was complete. */
public final class ClientGoneException extends IOException {
    ClientGoneException(IOException cause) {
        super(cause.getMessage(), cause);
    }

    /** 408 for a stall, 499 otherwise. */
    public int status() {
        return getCause() instanceof SocketTimeoutException ? 408 : 499;
    }
}
