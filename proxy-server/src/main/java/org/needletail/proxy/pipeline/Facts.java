package org.needletail.proxy.pipeline;

import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;

/**
 * What a HEAD of an account or a container gave, system metadata included.
 *
 * @param headers shared, and not to be changed
 */
public record Facts(int status, Headers headers) {
    public boolean exists() {
        return status / 100 == 2;
    }

    /** Whether the nodes failed to say if it exists. */
    public boolean isUnknown() {
        return !exists() && status != 404;
    }

    /** Throws 404 if it does not exist, and 503 if that is not known. */
    public Facts orRefuse() {
        if (!exists()) {
            throw new HttpError(status == 404 ? 404 : 503);
        }
        return this;
    }
}
