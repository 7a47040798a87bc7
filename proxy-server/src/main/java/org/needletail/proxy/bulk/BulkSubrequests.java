package org.needletail.proxy.bulk;

import java.util.Optional;
import java.util.Set;
import org.needletail.common.Text;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.AuditNote;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/** Makes requests in the client's name. This filter stands before authentication, so each carries the client's tokens. */
record BulkSubrequests(Handler next, Request parent) {
    private static final Set<String> TOKENS = Set.of("X-Auth-Token", "X-Storage-Token", "X-Service-Token");

    /** Reserved names hold a NUL, and are not for clients. */
    static boolean isValidName(String name) {
        return Text.isUtf8(name) && name.indexOf('\0') < 0;
    }

    static String withoutLeadingSlashes(String name) {
        return name.replaceFirst("^/++", "");
    }

    /** The container or object that {@code container[/object]} names in the same account. Never the account itself. */
    static Optional<ApiPath> resolve(ApiPath base, String name) {
        return ApiPath.parse(base.toAccount().path() + "/" + name).filter(path -> !path.isAccount());
    }

    int send(String method, ApiPath path) {
        return send(method, path, new Headers(), Body.empty());
    }

    int send(String method, ApiPath path, Headers headers, Body body) {
        Request request = Subrequests.of(parent, method, path).withBody(body);
        request.headers().setAll(headers).setAll(parent.headers().select(TOKENS::contains));
        try (Response response = next.respond(request)) {
            if (request.is("DELETE") && response.isSuccess()) {
                AuditNote.of(parent).deleted(path.path());
            }
            return response.status();
        }
    }
}
