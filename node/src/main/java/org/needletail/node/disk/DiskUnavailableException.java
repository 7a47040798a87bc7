package org.needletail.node.disk;

import java.io.IOException;

/** The device is missing, unmounted, full or stuck. Servers answer 507, and the write goes elsewhere. */
public final class DiskUnavailableException extends IOException {
    public DiskUnavailableException(String message) {
        super(message);
    }

    public DiskUnavailableException(String message, Throwable cause) {
        super(message, cause);
    }
}
