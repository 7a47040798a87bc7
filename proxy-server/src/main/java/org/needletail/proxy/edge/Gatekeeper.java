package org.needletail.proxy.edge;

import java.util.List;
import java.util.Map;
import java.util.Set;
import org.needletail.cluster.wire.UpdateRoute;
import org.needletail.common.Text;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code gatekeeper}: the one place where internal headers are kept from clients, in both directions. */
public final class Gatekeeper implements Handler {
    private static final List<String> INTERNAL_PREFIXES = List.of(
            "X-Backend",
            "X-Account-Sysmeta-",
            "X-Container-Sysmeta-",
            MetadataKeys.SYSTEM_PREFIX,
            MetadataKeys.TRANSIENT_PREFIX);

    /** A client that could set these could date its write, or its content type, past all later ones. */
    private static final Set<String> TIMES = Set.of(Backend.TIMESTAMP, "Content-Type-Timestamp");

    /** Both are less than a server reads, since the nodes get these headers and the proxy's own. */
    private static final int MAX_HEADERS = 900;

    private static final int MAX_HEADER_BYTES = 96 << 10;

    private final Handler next;
    private final int maxHeaderSize;

    public Gatekeeper(FilterContext context) {
        next = context.next();
        maxHeaderSize = context.constraints().maxHeaderSize();
    }

    @Override
    public Response handle(Request request) {
        request.headers().removeIf(name -> isInternal(name) || TIMES.contains(name));
        checkSizes(request.headers().asMap());
        Response response = next.respond(request);
        response.headers().removeIf(Gatekeeper::isInternal);
        return response;
    }

    private void checkSizes(Map<String, String> headers) {
        int total = 0;
        for (Map.Entry<String, String> header : headers.entrySet()) {
            int line = Text.byteLength(header.getKey()) + Text.byteLength(header.getValue()) + ": \r\n".length();
            if (line >= maxHeaderSize) {
                throw new HttpError(400, "Header line too long: the limit is " + maxHeaderSize + " bytes.");
            }
            total += line;
        }
        if (total > MAX_HEADER_BYTES || headers.size() > MAX_HEADERS) {
            throw new HttpError(
                    400,
                    "Too many headers: the limits are " + MAX_HEADERS + ", and " + MAX_HEADER_BYTES + " bytes in all.");
        }
    }

    private static boolean isInternal(String name) {
        for (String prefix : INTERNAL_PREFIXES) {
            if (name.startsWith(prefix)) {
                return true;
            }
        }
        return UpdateRoute.isRouteHeader(name) || name.equals("X-Container-Root-Db-State");
    }
}
