package org.needletail.proxy.progress;

import java.io.IOException;

/** Ends a bulk operation. Its status and cause go into the report. */
public final class BulkException extends IOException {
    private final int status;

    public BulkException(int status, String cause) {
        super(cause);
        this.status = status;
    }

    public int status() {
        return status;
    }
}
