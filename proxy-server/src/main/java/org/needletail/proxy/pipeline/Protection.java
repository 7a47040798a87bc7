package org.needletail.proxy.pipeline;

import java.util.Optional;
import org.needletail.cluster.layer.StoreException;
import org.needletail.lifepoints.Retention;
import org.needletail.lifepoints.layer.ClientView;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;

/** Whether an object may go, by its headers as a read gave them. For filters that would otherwise do half their work first. */
public final class Protection {

    /** On a copy's PUT: its lifepoints are its source's, as they were stored, and not ones that the client wrote. */
    public static final String CARRIED = Backend.PREFIX + "Needletail-Lifepoints-Carried";

    private Protection() {}

    /** Answers 403 if the object may not be replaced. */
    public static void checkOverwrite(Headers object) {
        if (object.has(ClientView.PROTECTED)) {
            throw Failures.toError(Retention.refusal());
        }
    }

    /** Answers 403 or 405 if a client may not delete the object. */
    public static void checkDelete(Headers object) {
        refusalToDelete(object).ifPresent(refusal -> {
            throw refusal;
        });
    }

    public static Optional<HttpError> refusalToDelete(Headers object) {
        if (object.has(ClientView.PROTECTED)) {
            return Optional.of(Failures.toError(Retention.refusal()));
        }
        return Optional.ofNullable(object.get(Http.ALLOW))
                .filter(allow -> !ClientView.allowsDelete(allow))
                .map(allow -> Failures.toError(new StoreException.DeleteNotAllowed(allow)));
    }
}
