package org.needletail.cluster.wire;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ContainerInfo;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ContainerLayer.Replica.State;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingPage;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Md5;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Turns the container layer's values into the requests that listing servers take, and their answers back. */
public final class ListingCodec {
    /** On a container's DELETE or report: the account is to take it, though it is deleted. */
    public static final String OVERRIDE_DELETED = "X-Account-Override-Deleted";

    private static final String UNSHARDED = "unsharded";
    private static final String PUT_TIMESTAMP = "X-Put-Timestamp";
    private static final Set<String> NOT_METADATA = Set.of(
            Http.CONNECTION,
            Http.CONTENT_LENGTH,
            Http.CONTENT_TYPE,
            Http.DATE,
            Http.LAST_MODIFIED,
            Http.TRANSFER_ENCODING,
            Backend.TIMESTAMP,
            PUT_TIMESTAMP);

    private ListingCodec() {}

    /** A HEAD, without a query. */
    public static Request read(ContainerKey key, @Nullable ListQuery query, ReadOption... options) {
        Request request = Request.of(query == null ? "HEAD" : "GET", key.path());
        request.headers()
                .set(Backend.NEWEST, ReadOption.NEWEST.isIn(options) ? "true" : null)
                .set(Backend.DATA_TIMES, ReadOption.DATA_TIMES.isIn(options) ? "true" : null)
                .set(Backend.SETTINGS_ONLY, ReadOption.SETTINGS_ONLY.isIn(options) ? "true" : null)
                .set(
                        Backend.ALLOW_RESERVED_NAMES,
                        query == null || ReadOption.RESERVED_NAMES.isIn(options) ? "true" : null);
        if (query == null) {
            return request;
        }
        query.policy().ifPresent(index -> request.headers().set(Backend.POLICY_INDEX, index));
        Map<String, String> values = new LinkedHashMap<>(Map.of(
                "prefix",
                query.prefix(),
                "delimiter",
                query.delimiter(),
                "marker",
                query.marker(),
                "end_marker",
                query.endMarker(),
                "reverse",
                query.reverse() ? "true" : "",
                "format",
                "json"));
        values.values().removeIf(String::isEmpty);
        query.limit().ifPresent(limit -> values.put("limit", Long.toString(limit)));
        Optional.ofNullable(query.path()).ifPresent(path -> values.put("path", path));
        return request.withQuery(Query.of(values));
    }

    public static Headers write(Metadata changes, WriteOptions options) {
        return changes.selectInto(new Headers(), name -> isMetadata(name) && !UpdateRoute.isRouteHeader(name))
                .set(Backend.TIMESTAMP, options.timestamp().internal())
                .set(Backend.ALLOW_RESERVED_NAMES, "true")
                .set(Http.CONTENT_LENGTH, 0)
                .set(OVERRIDE_DELETED, options.has(WriteOption.ACCOUNT_DELETED) ? "yes" : null);
    }

    /** What a listing is told of a row that has no object behind it. */
    public static Headers row(Timestamp timestamp) {
        return new Headers()
                .set(Backend.TIMESTAMP, timestamp.internal())
                .set(Backend.POLICY_INDEX, 0)
                .set("X-Size", 0)
                .set("X-Content-Type", "text/plain")
                .set("X-Etag", Md5.OF_NOTHING);
    }

    private static boolean isMetadata(String name) {
        return !NOT_METADATA.contains(name) && !name.startsWith(Backend.PREFIX);
    }

    /** The answer must be in memory. */
    public static ListingPage page(Response answer) throws IOException {
        Headers headers = answer.headers();
        var info = new ContainerInfo(
                (int) headers.number(Backend.POLICY_INDEX).orElse(0),
                headers.timestamp(Backend.TIMESTAMP).orElse(Timestamp.ZERO),
                headers.timestamp(Backend.PUT_TIMESTAMP).orElseGet(() -> putAt(answer)),
                deletedAt(answer),
                headers.selectInto(new Metadata(), ListingCodec::isMetadata),
                headers.has(Backend.CAUGHT_UP));
        return new ListingPage(info, answer.isSuccess() ? answer.body().readAll(Integer.MAX_VALUE) : new byte[0]);
    }

    public static ContainerLayer.Replica replica(Response answer) throws IOException {
        State state;
        if (answer.isSuccess()) {
            state = answer.headers().get(Backend.SHARDING_STATE, UNSHARDED).equals(UNSHARDED)
                    ? State.PRESENT
                    : State.SHARDED;
        } else if (answer.status() == 404) {
            state = isDeletedAccount(answer) ? State.DELETED : State.ABSENT;
        } else {
            state = State.UNKNOWN;
        }
        return new ContainerLayer.Replica(state, page(answer));
    }

    /** A Swift node then lists only the rows that have not gone to the shards, as if they were all. */
    static boolean isSharded(Response answer) {
        return answer.isSuccess()
                && Set.of("sharding", "sharded").contains(answer.headers().get(Backend.SHARDING_STATE, ""));
    }

    static boolean isDeletedAccount(Response answer) {
        return answer.headers().get("X-Account-Status", "").equalsIgnoreCase("deleted");
    }

    static Timestamp putAt(Response answer) {
        return answer.headers().timestamp(PUT_TIMESTAMP).orElse(Timestamp.ZERO);
    }

    static Timestamp deletedAt(Response answer) {
        return answer.headers().timestamp(Backend.DELETE_TIMESTAMP).orElse(Timestamp.ZERO);
    }
}
