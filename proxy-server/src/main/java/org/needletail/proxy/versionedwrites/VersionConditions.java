package org.needletail.proxy.versionedwrites;

import static java.util.Objects.requireNonNullElse;

import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.ranges.ConditionalHeaders;

/** Versioning looks at an object and then replaces it. These make the second step depend on the first. */
final class VersionConditions {
    private VersionConditions() {}

    /** Takes the header off the request. Empty if it has none. */
    static String takeIfMatch(Request request) {
        String etags = requireNonNullElse(request.headers().remove(Http.IF_MATCH), "");
        if (!etags.isEmpty() && hasCondition(request)) {
            throw new HttpError(400, "A write takes only one condition.");
        }
        return etags;
    }

    static boolean hasCondition(Request request) {
        return request.headers().has(Http.IF_NONE_MATCH) || request.headers().has(MetadataKeys.IF_DELETE_AT);
    }

    static void requireMatch(Request request, String etags, Headers object) {
        if (!ConditionalHeaders.matches(
                etags,
                SloHeaders.conditionalEtag(request.headers(), object, Http.unquoteEtag(object.get(Http.ETAG, ""))))) {
            throw new HttpError(412);
        }
    }

    /** The write is then made only while the object is as this read found it. It needs strong consistency. */
    static void requireUnchanged(Request write, Response read) {
        write.headers()
                .set(
                        Backend.BASE,
                        read.headers().get(read.status() == 404 ? Backend.CHANGED_AT : Backend.DATA_TIMESTAMP));
    }

    /** The client's condition may hold for the object that has come meanwhile too. */
    static Response lostRace(Request request, Response response) {
        if (response.status() != 412 || !request.headers().has(Backend.BASE)) {
            return response;
        }
        response.close();
        return Response.of(409);
    }
}
