package org.needletail.proxy.pipeline;

import org.needletail.cluster.layer.ContainerInfo;
import org.needletail.cluster.layer.InfoLookup;
import org.needletail.cluster.layer.StoreException;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Response;

/** Turns the layers' failures into Swift's answers. */
public final class Failures {
    private Failures() {}

    public static Response toResponse(StoreException failure) {
        int status = switch (failure) {
            case StoreException.Invalid _ -> 400;
            case StoreException.Protected _ -> 403;
            case StoreException.NotFound _ -> 404;
            case StoreException.DeleteNotAllowed _ -> 405;
            case StoreException.Conflict _ -> 409;
            case StoreException.PreconditionFailed _ -> 412;
            case StoreException.TooLarge _ -> 413;
            case StoreException.ChecksumMismatch _ -> 422;
            case StoreException.Truncated _ -> 499;
            case StoreException.Unsupported _ -> 501;
            case StoreException.Unavailable _, StoreException.Stale _ -> 503;
        };
        return failure.explanation()
                .map(text -> Response.text(status, text))
                .orElseGet(() -> Response.of(status))
                .header(
                        Http.ALLOW,
                        failure instanceof StoreException.DeleteNotAllowed refusal ? refusal.allowed() : null);
    }

    public static HttpError toError(StoreException failure) {
        return new HttpError(toResponse(failure));
    }

    /** The same handler, with a layer's failure as its answer. */
    public static Handler answering(Handler handler) {
        return request -> {
            try {
                return handler.handle(request);
            } catch (StoreException failure) {
                return toResponse(failure);
            }
        };
    }

    /** Answers 404 if it does not exist, and 503 if that is not known. */
    public static ContainerInfo require(InfoLookup lookup) {
        try {
            return lookup.require();
        } catch (StoreException failure) {
            throw toError(failure);
        }
    }
}
