package org.needletail.proxy.symlink;

import java.io.IOException;
import org.needletail.common.Md5;
import org.needletail.common.Urls;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.ListedEtag;
import org.needletail.proxy.pipeline.RequestChecks;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Turns a PUT with {@code X-Symlink-Target} into one that stores the link. */
record LinkMaker(LinkFollower follower) {
    /** Changes the request's headers in place, or refuses it. */
    void prepare(Request request, ApiPath path) throws IOException {
        RequestChecks.requireNoBody(request, "Symlink");
        Headers headers = request.headers();
        if (Urls.unquote(headers.get(Link.TARGET, "")).startsWith("/")) {
            throw new HttpError(412, Link.TARGET + " header must be of the form <container name>/<object name>");
        }
        ApiPath target =
                RequestChecks.objectIn(request, Link.TARGET, RequestChecks.accountIn(request, Link.ACCOUNT, path));
        if (target.equals(path)) {
            throw new HttpError(400, "Symlink cannot target itself");
        }
        String etag = Http.unquoteEtag(headers.get(Link.ETAG, ""));
        if (etag.contains(";") || etag.contains("\"") || etag.contains("\\")) {
            throw new HttpError(400, "Bad " + Link.ETAG + " format");
        }
        Link.Pin pin = etag.isEmpty() ? null : pin(request, target, etag);
        defaultType(headers, Link.CONTENT_TYPE);
        new Link(
                        Urls.quote(target.container() + "/" + target.object()),
                        headers.has(Link.ACCOUNT) ? Urls.quote(target.account()) : null,
                        pin)
                .storeIn(headers);
    }

    /** Checks the target, and takes over what a listing shows of it. */
    private Link.Pin pin(Request request, ApiPath target, String etag) throws IOException {
        try (Response head = follower.probe(Subrequests.of(request, "HEAD", target), target, etag)) {
            Headers found = head.headers();
            if (!head.isSuccess()) {
                throw new HttpError(
                        Response.of(head.status()).header("Www-Authenticate", found.get("Www-Authenticate")));
            }
            defaultType(request.headers(), found.get(Http.CONTENT_TYPE, ""));
            request.headers().set(ListedEtag.HEADER, SloHeaders.listedEtag(Md5.OF_NOTHING, found));
            return new Link.Pin(etag, SloHeaders.wholeSize(found));
        }
    }

    private static void defaultType(Headers headers, String type) {
        if (headers.get(Http.CONTENT_TYPE, "").isEmpty()) {
            headers.set(Http.CONTENT_TYPE, type);
        }
    }
}
