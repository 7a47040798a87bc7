package org.needletail.proxy.versionedwrites;

import java.io.IOException;
import org.needletail.common.Urls;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.symlink.Link;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** One GET or HEAD of an object whose container may keep versions. */
record VersionReader(Handler next, Request request, ApiPath path) {

    /** The symlink filter has followed the link. This gives the version's id in place of its hidden name. */
    Response current(ApiPath hidden) throws IOException {
        Response response = next.handle(request).header(Version.ID_HEADER, Version.NULL_ID);
        Version.at(response.headers().get(Link.FOLLOWED_TO, ""), hidden)
                .ifPresent(version -> response.header(Version.ID_HEADER, version.id())
                        .header(
                                Link.FOLLOWED_TO,
                                version.url(
                                        path.toContainer(path.containerName()).path())));
        Link.storedIn(response.headers())
                .flatMap(link -> Version.at(link.location(path), hidden))
                .ifPresent(version -> response.header(Version.ID_HEADER, version.id())
                        .header(Link.TARGET, version.url(path.containerName())));
        return response;
    }

    /** The object, unless it is a link to a version. */
    Response unversioned() throws IOException {
        Response response = next.handle(request);
        if (!response.isSuccess()) {
            return response;
        }
        if (Urls.unquote(response.headers().get(Link.FOLLOWED_TO, "")).contains(Version.CONTAINER_PREFIX)) {
            response.close();
            return Response.of(404);
        }
        return response.header(Version.ID_HEADER, Version.NULL_ID);
    }

    /** With the sender's own rights to the hidden container, which has no ACL: old versions are for the account's users. */
    Response stored(ApiPath version, String id) throws IOException {
        request.headers().set(Backend.ALLOW_RESERVED_NAMES, "true");
        Response response = next.handle(request.withPath(version.path()));
        if (VersionCopier.DELETE_MARKER.equals(response.headers().get(Http.CONTENT_TYPE))) {
            response.close();
            return Response.of(404)
                    .header(Version.ID_HEADER, id)
                    .header(Http.CONTENT_TYPE, VersionCopier.DELETE_MARKER);
        }
        return response.isSuccess() ? response.header(Version.ID_HEADER, id) : response;
    }
}
