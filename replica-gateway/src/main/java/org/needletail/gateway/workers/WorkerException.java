package org.needletail.gateway.workers;

import java.io.IOException;

/** No worker gave an answer. That is not a driver's own error, which is an answer. */
public final class WorkerException extends IOException {
    private final int status;

    private WorkerException(int status, String message) {
        super(message);
        this.status = status;
    }

    static WorkerException crashed(String message) {
        return new WorkerException(502, message);
    }

    static WorkerException busy(String message) {
        return new WorkerException(503, message);
    }

    static WorkerException hung(String message) {
        return new WorkerException(504, message);
    }

    /** The HTTP status that says which it was. */
    public int status() {
        return status;
    }
}
