package org.needletail.lifecycle.queue;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Broadcast;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.ListingReader;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Quorum;
import org.needletail.cluster.UpdateRoute;
import org.needletail.common.Json;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.common.conf.Constraints;
import org.needletail.transport.Headers;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.Statuses;

/** Reads the queue's hidden account and its containers, and removes from them what has been dealt with. */
public final class QueueClient {
    private static final int MAX_PAGE_BYTES = 64 << 20;

    private final Cluster cluster;
    private final String account;
    private final ListingReader reader;
    private final Broadcast broadcast;
    private final TimestampSource timestamps;
    private final int pageSize;

    public QueueClient(Environment environment, NodeClient nodes, String account) {
        this.cluster = environment.cluster();
        this.account = account;
        reader = new ListingReader(nodes);
        broadcast = new Broadcast(nodes);
        timestamps = new TimestampSource(environment.clock());
        Constraints limits = cluster.conf().constraints();
        pageSize = Math.min(1000, Math.min(limits.accountListingLimit(), limits.containerListingLimit()));
    }

    /** The next containers after the marker. */
    public List<JsonNode> containers(String marker) throws IOException {
        return page(cluster.placeAccount(account), marker, null, reader::poll);
    }

    /** The next entries after the marker, soonest first. */
    public List<JsonNode> entries(String container, String marker) throws IOException {
        return entries(container, marker, null);
    }

    /** The same, as far as those whose names come before the end. */
    public List<JsonNode> entries(String container, String marker, @Nullable String end) throws IOException {
        return page(cluster.placeContainer(account, container), marker, end, reader::read);
    }

    public boolean isLast(List<JsonNode> page) {
        return page.size() < pageSize;
    }

    private List<JsonNode> page(
            Placement listing, String marker, @Nullable String end, BiFunction<Placement, Request, Response> read)
            throws IOException {
        Query query = Query.NONE
                .with("format", "json")
                .with("limit", Integer.toString(pageSize))
                .with("marker", marker)
                .with("end_marker", end);
        Request request = Request.of("GET", listing.path()).withQuery(query);
        // Old versions expire too, and their names are reserved.
        request.headers().set(Backend.ALLOW_RESERVED_NAMES, "true");
        try (Response response = read.apply(listing, request)) {
            if (!response.isSuccess() && response.status() != 404) {
                throw new IOException("listing " + listing.path() + " gave " + Statuses.line(response.status()));
            }
            return Json.read(response.body().readAll(MAX_PAGE_BYTES)).stream()
                    .flatMap(JsonNode::valueStream)
                    .toList();
        }
    }

    /** An entry is a row with no object behind it, so the container's servers are told directly. */
    public boolean remove(ObjectName entry) throws IOException {
        return remove(entry, timestamps.next());
    }

    /** Leaves the entry if it has been entered again since that time. */
    public boolean remove(ObjectName entry, Timestamp time) throws IOException {
        Placement row = cluster.placeContainer(account, entry.container()).ofRow(entry);
        return delete(row, stamped(row, time));
    }

    /** It stays if it has entries after all. */
    public void removeContainer(String name) throws IOException {
        Placement container = cluster.placeContainer(account, name);
        List<Headers> headers = stamped(container, timestamps.next());
        UpdateRoute.ACCOUNT.assign(cluster.placeAccount(account), headers, Quorum.of(headers.size()));
        delete(container, headers);
    }

    private List<Headers> stamped(Placement placement, Timestamp time) {
        return Broadcast.headersFor(
                placement,
                new Headers().set(Backend.TIMESTAMP, time.internal()).set(Backend.ALLOW_RESERVED_NAMES, "true"));
    }

    private boolean delete(Placement placement, List<Headers> headers) throws IOException {
        return broadcast
                .send("DELETE", placement, headers, Quorum.of(headers.size()))
                .isSuccess();
    }
}
