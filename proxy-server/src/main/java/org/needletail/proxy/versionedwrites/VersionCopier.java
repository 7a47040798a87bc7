package org.needletail.proxy.versionedwrites;

import java.io.IOException;
import org.needletail.common.Timestamp;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Protection;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.proxy.symlink.Link;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/**
 * Reads and writes objects as they are stored, manifests and links too, for one request whose right is checked.
 *
 * @param reservedNames whether those may be used: a name that a user chose must not be one
 */
record VersionCopier(Handler next, Request parent, boolean reservedNames) {
    /** The content type of a version that records a DELETE. */
    static final String DELETE_MARKER = "application/x-deleted;swift_versions_deleted=1";

    Request request(String method, ApiPath path) {
        Request request = Subrequests.trusted(parent, method, path);
        request.headers().set(Backend.ALLOW_RESERVED_NAMES, reservedNames ? "true" : null);
        return request;
    }

    /** The answer is in memory. */
    Response call(String method, ApiPath path) throws IOException {
        return Subrequests.call(next, request(method, path));
    }

    /** A GET or HEAD of the newest copy. The caller closes it. */
    Response read(String method, ApiPath path) {
        Request request = request(method, path).withQuery(Query.parse("symlink=get"));
        request.headers().set(Backend.NEWEST, "true");
        return next.respond(request);
    }

    /** Answers 403 or 405 if the client's request may not replace or delete what {@link #read} gave. */
    void checkUnprotected(Response current) {
        if (parent.is("DELETE")) {
            Protection.checkDelete(current.headers());
        } else {
            Protection.checkOverwrite(current.headers());
        }
    }

    Request copyOf(Response source, ApiPath path) {
        Request put = request("PUT", path).withBody(source.body());
        Headers headers = put.headers()
                .setAll(source.headers()
                        .select(name -> !name.startsWith(Backend.PREFIX)
                                && !name.equals(Backend.TIMESTAMP)
                                && !Link.isShown(name)));
        SloHeaders.addSizeToType(headers);
        return put;
    }

    Request deleteMarker(ApiPath path) {
        Request put = request("PUT", path).withBody(new byte[0]);
        put.headers().set(Http.CONTENT_TYPE, DELETE_MARKER);
        return put;
    }

    /** The time by which what {@link #read} gave is named as a version. */
    static Timestamp timeOf(Response source) {
        return source.headers().timestamp(Backend.TIMESTAMP).orElseThrow();
    }
}
