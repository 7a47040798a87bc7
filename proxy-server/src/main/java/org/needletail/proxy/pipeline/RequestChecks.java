package org.needletail.proxy.pipeline;

import java.io.IOException;
import org.needletail.common.Urls;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyTooLargeException;

/** Checks that several filters make of a client's request, with Swift's answers. */
public final class RequestChecks {
    private RequestChecks() {}

    /** The object that a header names as {@code [/]container/object}, URL-encoded, in the account of {@code base}. */
    public static ApiPath objectIn(Request request, String header, ApiPath base) {
        String name = Urls.unquote(request.headers().get(header, ""));
        return ApiPath.parse(base.toAccount().path() + (name.startsWith("/") ? "" : "/") + name)
                .filter(ApiPath::isObject)
                .orElseThrow(() ->
                        new HttpError(412, header + " header must be of the form <container name>/<object name>"));
    }

    /** The account that a header names, URL-encoded; without the header, that of {@code base}. */
    public static ApiPath accountIn(Request request, String header, ApiPath base) {
        String name = request.headers().get(header);
        return name == null
                ? base.toAccount()
                : new ApiPath(base.version(), plainName("Account", Urls.unquote(name)), null, null);
    }

    /** Answers 412 unless this can be the name of that kind: {@code Account} or {@code Container}. */
    public static String plainName(String kind, String name) {
        if (name.isEmpty() || name.contains("/")) {
            throw HttpError.html(412, kind + " name cannot " + (name.isEmpty() ? "be empty" : "contain slashes"));
        }
        return name;
    }

    /** Answers 400 if there is a body. {@code kind} starts the message. */
    public static void requireNoBody(Request request, String kind) throws IOException {
        if (request.isChunked()
                ? hasBytes(request.body())
                : request.contentLength().orElse(0) > 0) {
            throw new HttpError(400, kind + " requests require a zero byte body");
        }
    }

    private static boolean hasBytes(Body body) throws IOException {
        try {
            return body.readAll(0).length > 0;
        } catch (BodyTooLargeException e) {
            return true;
        }
    }
}
