package org.needletail.proxy.core;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import org.needletail.cluster.layer.ContainerInfo;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingPage;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.common.TimestampSource;
import org.needletail.common.conf.Constraints;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** What requests for accounts and for containers have in common. */
record ListingRequests(ContainerLayer layer, InfoCache cache, TimestampSource timestamps) {
    /** One change of an account or a container. */
    interface Change {
        Response make(WriteOptions options) throws IOException;
    }

    /** The listing, always as JSON, and with the policy's index for the filters. */
    Response read(Request request, ApiPath path) throws IOException {
        // What the client is about to see, filters should not contradict.
        cache.forget(path.key());
        ReadOption[] options = readOptions(request.headers());
        ListingPage page = request.is("HEAD")
                ? new ListingPage(layer.head(path.key(), options), new byte[0])
                : layer.list(path.key(), query(request), options);
        ContainerInfo info = page.info();
        Response response = Response.of(page.json().length == 0 ? 204 : 200, Response.JSON, page.json());
        response.headers()
                .setAll(info.metadata())
                .set(Backend.TIMESTAMP, info.createdAt().normal())
                .set(Http.ACCEPT_RANGES, "bytes");
        if (!path.isAccount()) {
            response.headers()
                    .set(Backend.POLICY_INDEX, info.policy())
                    .set(Http.LAST_MODIFIED, Http.date(info.putAt().ceilSeconds()));
        }
        return response;
    }

    /** For objects too. */
    static ReadOption[] readOptions(Headers request) {
        List<ReadOption> options = new ArrayList<>(0);
        if (request.isTrue(Backend.NEWEST)) {
            options.add(ReadOption.NEWEST);
        }
        if (request.isTrue(Backend.ALLOW_RESERVED_NAMES)) {
            options.add(ReadOption.RESERVED_NAMES);
        }
        if (request.isTrue(Backend.OPEN_EXPIRED)) {
            options.add(ReadOption.OPEN_EXPIRED);
        }
        return options.toArray(ReadOption[]::new);
    }

    /** A limit of anything but digits counts as none, as in Swift. */
    private static ListQuery query(Request request) {
        Query query = request.query();
        String limit = query.get("limit", "");
        String reverse = query.get("reverse", "");
        for (String name : List.of("limit", "reverse")) {
            if (!Text.isUtf8(query.get(name, ""))) {
                throw new HttpError(400, '"' + name + "\" parameter not valid UTF-8");
            }
        }
        return new ListQuery(
                query.get("prefix", ""),
                query.get("delimiter", ""),
                query.get("path"),
                query.get("marker", ""),
                query.get("end_marker", ""),
                limit.matches("[0-9]+")
                        ? OptionalLong.of(Text.parseLong(limit).orElse(Long.MAX_VALUE))
                        : OptionalLong.empty(),
                Text.isTrue(reverse),
                OptionalInt.empty());
    }

    /**
     * What is to be stored of a request. {@code X-Remove-NAME} becomes an empty NAME.
     *
     * @param kind {@code Account} or {@code Container}
     * @param alsoStored further headers that are kept
     */
    static Metadata changes(Request request, String kind, Set<String> alsoStored) {
        String user = "X-" + kind + "-Meta-";
        String system = "X-" + kind + "-Sysmeta-";
        var changes = new Metadata();
        request.headers().forEach((name, _) -> {
            String removed = name.replace("X-Remove-", "X-");
            if (name.startsWith("X-Remove-") && (removed.startsWith(user) || alsoStored.contains(removed))) {
                changes.set(removed, "");
            }
        });
        return request.headers()
                .selectInto(
                        changes, name -> name.startsWith(user) || name.startsWith(system) || alsoStored.contains(name));
    }

    Response write(ApiPath path, Change change) throws IOException {
        try {
            return change.make(WriteOptions.at(timestamps.next(), WriteOption.ORDERED));
        } finally {
            cache.forget(path.key());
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
