package org.needletail.object.ssync;

import java.io.IOException;

/** The receiver has said 507: its drive is missing, full or read-only. */
public final class DriveFailedException extends IOException {
    public DriveFailedException() {
        super("it answered 507");
    }
}
