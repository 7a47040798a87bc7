package org.needletail.proxy.core;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Broadcast;
import org.needletail.cluster.ListingReader;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Quorum;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.common.conf.Constraints;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FactCache;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** What requests for accounts and for containers have in common. */
final class Listings {
    private final ListingReader reader;
    private final Broadcast broadcast;
    private final FactCache facts;
    private final TimestampSource timestamps;

    Listings(NodeClient nodes, FactCache facts, TimestampSource timestamps) {
        this.reader = new ListingReader(nodes);
        this.broadcast = new Broadcast(nodes);
        this.facts = facts;
        this.timestamps = timestamps;
    }

    /** The listing, always as JSON. */
    Response read(Request request, ApiPath path, Placement placement) {
        // What the client is about to see, filters should not contradict.
        facts.forget(path);
        Headers headers =
                request.headers().select(name -> name.startsWith(Backend.PREFIX) || name.equals(Backend.NEWEST));
        Response response = reader.read(
                placement,
                Request.of(request.method(), placement.path())
                        .withQuery(request.query().with("format", "json"))
                        .withHeaders(headers));
        return response.isSuccess() ? response.header(Http.ACCEPT_RANGES, "bytes") : response;
    }

    /**
     * What the nodes are to store of a request, with a new timestamp. {@code X-Remove-NAME} becomes an empty NAME.
     *
     * @param kind {@code Account} or {@code Container}
     * @param alsoStored further headers that are kept
     */
    Headers changes(Request request, String kind, Set<String> alsoStored) {
        String user = "X-" + kind + "-Meta-";
        String system = "X-" + kind + "-Sysmeta-";
        var changes = new Headers();
        request.headers().forEach((name, _) -> {
            String removed = name.replace("X-Remove-", "X-");
            if (name.startsWith("X-Remove-") && (removed.startsWith(user) || alsoStored.contains(removed))) {
                changes.set(removed, "");
            }
        });
        return changes.setAll(request.headers()
                        .select(name -> name.startsWith(user)
                                || name.startsWith(system)
                                || name.startsWith(Backend.PREFIX)
                                || alsoStored.contains(name)))
                .set(Backend.TIMESTAMP, now().internal())
                .set(Http.CONTENT_LENGTH, 0);
    }

    Timestamp now() {
        return timestamps.next();
    }

    Response write(String method, ApiPath path, Placement placement, List<Headers> headers) throws IOException {
        try {
            return broadcast.send(method, placement, headers, Quorum.of(headers.size()));
        } finally {
            facts.forget(path);
        }
    }

    /** Names of the cluster's own accounts, and of their containers, may be twice as long. */
    static void checkLength(String kind, String name, int limit, ApiPath path, Constraints limits) {
        int allowed = path.account().startsWith(limits.autoCreateAccountPrefix()) ? 2 * limit : limit;
        if (Text.byteLength(name) > allowed) {
            throw HttpError.html(400, kind + " name length of " + Text.byteLength(name) + " longer than " + allowed);
        }
    }
}
