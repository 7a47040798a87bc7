package org.needletail.proxy.pipeline;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Retention;
import org.needletail.common.Text;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Response;

/** Whether an object may go, by its headers as a read gave them. For filters that would otherwise do half their work first. */
public final class Protection {
    /** On the answer to a read: a lifepoint forbids destroying the object now. */
    public static final String IN_FORCE = Backend.PREFIX + "Needletail-Protected";

    /** On a copy's PUT: its lifepoints are its source's, as they were stored, and not ones that the client wrote. */
    public static final String CARRIED = Backend.PREFIX + "Needletail-Lifepoints-Carried";

    private Protection() {}

    /** Answers 403 if the object may not be replaced. */
    public static void checkOverwrite(Headers object) {
        if (object.has(IN_FORCE)) {
            throw Retention.refusal();
        }
    }

    /** Answers 403 or 405 if a client may not delete the object. */
    public static void checkDelete(Headers object) {
        refusalToDelete(object).ifPresent(refusal -> {
            throw refusal;
        });
    }

    /** Whether an object with this {@code Allow} header, or with none, may be deleted by a client. */
    public static boolean allowsDelete(@Nullable String allow) {
        return allow == null || Text.splitCommas(allow).stream().anyMatch("DELETE"::equalsIgnoreCase);
    }

    public static Optional<HttpError> refusalToDelete(Headers object) {
        if (object.has(IN_FORCE)) {
            return Optional.of(Retention.refusal());
        }
        return Optional.ofNullable(object.get(Http.ALLOW))
                .filter(allow -> !allowsDelete(allow))
                .map(allow -> new HttpError(Response.text(405, "The object's Allow header does not list DELETE.")
                        .header(Http.ALLOW, allow)));
    }
}
