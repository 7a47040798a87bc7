package org.needletail.lifecycle.reconciler;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import org.needletail.cluster.Backend;
import org.needletail.common.Json;
import org.needletail.transport.Handler;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.Statuses;

/** The cluster's API without a login, by paths that start at the account. */
record Api(Handler handler, String version) {
    private static final int MAX_ANSWER = 256 << 20;

    Request request(String method, String path) {
        Request request = Request.of(method, "/" + version + path);
        // Old versions of objects can be misplaced too.
        request.headers().set(Backend.ALLOW_RESERVED_NAMES, "true");
        return request;
    }

    /** The answer is in memory. */
    Response call(Request request) throws IOException {
        return handler.respond(request).buffered(MAX_ANSWER);
    }

    /** The next rows of an account or container after the marker; none if it does not exist. */
    List<JsonNode> list(String path, String marker) throws IOException {
        Response page = call(request("GET", path).withQuery(Query.NONE.with("marker", marker)));
        if (!page.isSuccess() && page.status() != 404) {
            throw new IOException(path + " cannot be listed: " + Statuses.line(page.status()));
        }
        return Json.read(page.body().readAll(MAX_ANSWER))
                .map(rows -> rows.valueStream().toList())
                .orElse(List.of());
    }
}
