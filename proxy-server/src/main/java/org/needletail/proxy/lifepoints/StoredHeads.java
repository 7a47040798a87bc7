package org.needletail.proxy.lifepoints;

import java.util.Optional;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.proxy.symlink.Link;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.Statuses;

/** Looks at objects as they are stored: a symlink is not followed, and a manifest is not assembled. */
record StoredHeads(Handler next, Request request) {
    private static final Query UNFOLLOWED = Query.parse("symlink=get");

    /** The object's headers, or its current version's. On the proxy's own behalf: check the sender's right first. */
    Optional<Headers> current(ApiPath object) {
        Optional<Headers> found = head(Subrequests.trusted(request, "HEAD", object));
        return found.flatMap(headers -> versionOf(object, headers));
    }

    /** With the sender's rights. */
    Optional<Headers> asSender(ApiPath object) {
        return head(Subrequests.of(request, "HEAD", object));
    }

    /** These headers, or the version's if they are of a link to one. Whoever may read the link may read its version. */
    Optional<Headers> versionOf(ApiPath object, Headers found) {
        Optional<Link> link = Link.storedIn(found).filter(_ -> found.isTrue(Link.TO_VERSION));
        return link.isEmpty()
                ? Optional.of(found)
                : head(Subrequests.trusted(request, "HEAD", link.get().resolve(object)));
    }

    private Optional<Headers> head(Request head) {
        try (Response response = next.respond(head.withQuery(UNFOLLOWED))) {
            return isThere(response) ? Optional.of(response.headers()) : Optional.empty();
        }
    }

    /** Answers 403 or 503 unless the response tells. */
    static boolean isThere(Response response) {
        if (!response.isSuccess() && response.status() != 404 && response.status() != 409) {
            throw new HttpError(
                    response.status() >= 500 ? 503 : 403,
                    "The object or its segments cannot be examined, so the lifepoints cannot be set: "
                            + Statuses.line(response.status()));
        }
        return response.isSuccess();
    }
}
