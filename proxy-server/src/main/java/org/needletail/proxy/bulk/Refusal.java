package org.needletail.proxy.bulk;

import java.io.IOException;

/** Ends a bulk operation. Its status and cause go into the report. */
final class Refusal extends IOException {
    private final int status;

    Refusal(int status, String cause) {
        super(cause);
        this.status = status;
    }

    int status() {
        return status;
    }
}
