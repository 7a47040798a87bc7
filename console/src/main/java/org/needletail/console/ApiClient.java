package org.needletail.console;

import org.needletail.transport.Headers;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.stream.Body;

/**
 * Makes requests of the API for a browser. They pass the whole pipeline, so quotas, protection and the access log apply.
 *
 * @param from the browser's own request, of whose headers none is passed on unless it is named
 */
record ApiClient(Request from, String token) {
    static final String TOKEN = "X-Auth-Token";

    Request request(String method, String path) {
        var headers = new Headers().set(TOKEN, token.isEmpty() ? null : token).set("User-Agent", "needletail-console");
        return new Request(method, path, Query.NONE, headers, Body.empty(), from.attributes());
    }
}
