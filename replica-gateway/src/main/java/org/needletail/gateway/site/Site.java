package org.needletail.gateway.site;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Broadcast;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.ListingReader;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.OffsiteRegistry;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Quorum;
import org.needletail.cluster.Retention;
import org.needletail.cluster.Target;
import org.needletail.cluster.lifepoints.Ledger;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.common.Urls;
import org.needletail.common.conf.Section;
import org.needletail.common.lifepoint.Timeline;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.ring.Device;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Calls the cluster. Paths are {@code /account[/container[/object]]}. */
public final class Site {
    private static final int MAX_PAGE = 256 << 20;

    private final Handler api;
    private final Cluster cluster;
    private final NodeClient nodes;
    private final ListingReader listings;
    private final Broadcast broadcast;
    private final OffsiteRegistry registry;
    private final Ledger ledger;
    private final InstantSource clock;
    private final TimestampSource timestamps;

    /** A row of a container's listing. */
    public record Row(String name, Timestamp changedAt, String etag) {
        /** Whether the listing knows of nothing that this version lacks. */
        public boolean isCoveredBy(StoredObject version) {
            long later =
                    changedAt.ticks() - Timestamp.parse(version.getChangedAt()).ticks();
            return later < 0 || (later == 0 && etag.equals(version.getEtag()));
        }
    }

    /** The handler is the proxy's core, without login or filters. */
    public Site(Handler api, Section conf, Environment environment) {
        // Nobody waits for these reads, and a spare that wins by a little must be decoded.
        nodes = new NodeClient(environment, conf, 10, 0.25);
        this.api = api;
        cluster = environment.cluster();
        listings = new ListingReader(nodes);
        broadcast = new Broadcast(nodes);
        registry = new OffsiteRegistry(environment, nodes);
        ledger = new Ledger(environment, nodes);
        clock = environment.clock();
        timestamps = new TimestampSource(clock);
    }

    public static String pathOf(StoredObject object) {
        return object.getContainer() + "/" + object.getName();
    }

    /** Of a container or an object. */
    public static String accountOf(String path) {
        return path.substring(0, path.indexOf('/', 1));
    }

    static boolean isAccount(String path) {
        return path.indexOf('/', 1) < 0;
    }

    /** A path as it may be shown: a name can hold any control character. */
    public static String shown(String path) {
        return Pattern.compile("\\p{Cntrl}").matcher(path).replaceAll(control -> Urls.quote(control.group()));
    }

    public static IOException refusal(String doing, Response response) throws IOException {
        try (response) {
            boolean explained = response.headers().get(Http.CONTENT_TYPE, "").startsWith("text/plain");
            String why = explained ? ": " + Text.decode(response.body().readAll(1 << 16)) : "";
            return new IOException("the cluster answered " + response.status() + " to " + doing + why);
        }
    }

    /** The caller closes the response. */
    public Response call(Request request) {
        request.headers().set(Backend.ALLOW_RESERVED_NAMES, "true");
        return api.respond(request.withPath(
                "/" + cluster.conf().constraints().validApiVersions().getFirst() + request.path()));
    }

    /** A success or a 404, for an account, a container or an object. */
    public Response head(String path, Headers headers) throws IOException {
        Request request = Request.of("HEAD", path).withHeaders(headers.copy());
        // The API would show an account that is not there as an empty one.
        return conclusive(
                isAccount(path) ? listings.read(cluster.placeAccount(path.substring(1)), request) : call(request));
    }

    /** The same from a container's own nodes, which the API does not ask once the account is deleted. */
    public Response headStored(String container) throws IOException {
        Request request = Request.of("HEAD", container);
        request.headers().set(Backend.ALLOW_RESERVED_NAMES, "true");
        return conclusive(listings.read(place(container), request));
    }

    private Placement place(String path) {
        if (isAccount(path)) {
            return cluster.placeAccount(path.substring(1));
        }
        String account = accountOf(path);
        return cluster.placeContainer(account.substring(1), path.substring(account.length() + 1));
    }

    /** Whether the container lists this object. */
    public boolean lists(String container, String name) throws IOException {
        try (Response page = call(rowRequest(container, name))) {
            return hasRow(page, name);
        }
    }

    /**
     * Whether a name has left the listing of this account or container: every primary has a database that was made
     * before {@code listedAt}, and none lists the name. Throws if one does not answer.
     */
    public boolean hasUnlisted(String parent, String name, Timestamp listedAt) throws IOException {
        Placement placement = place(parent);
        for (Device device : placement.primaries()) {
            Request request = rowRequest(placement.path(), name);
            request.headers().set(Backend.ALLOW_RESERVED_NAMES, "true");
            try (Response page = nodes.ask(Target.of(device, placement.partition()), request)) {
                if (page.status() == 404
                        || hasRow(page, name)
                        || page.headers()
                                .timestamp(Backend.TIMESTAMP)
                                .filter(listedAt::isAfter)
                                .isEmpty()
                        || !page.headers()
                                .get(Backend.SHARDING_STATE, "unsharded")
                                .equals("unsharded")) {
                    return false;
                }
            }
        }
        return true;
    }

    private static Request rowRequest(String parent, String name) {
        return Request.of("GET", parent)
                .withQuery(
                        Query.NONE.with("format", "json").with("prefix", name).with("limit", "1"));
    }

    private static boolean hasRow(Response page, String name) throws IOException {
        return entriesOf(page).stream()
                .anyMatch(row -> row.path("name").asText().equals(name));
    }

    private static Response conclusive(Response response) throws IOException {
        if (!response.isSuccess() && response.status() != 404) {
            throw refusal("a HEAD", response);
        }
        return response.withoutBody();
    }

    /** Creates an account or a container, or adds to its settings, whatever a proxy would allow. */
    public void putSettings(String path, Headers settings) throws IOException {
        Response response;
        if (isAccount(path)) {
            Placement placement = cluster.placeAccount(path.substring(1));
            Headers headers = settings.copy()
                    .set(Backend.TIMESTAMP, timestamps.next().internal())
                    .set(Http.CONTENT_LENGTH, 0);
            response = broadcast.send(
                    "PUT",
                    placement,
                    Broadcast.headersFor(placement, headers),
                    Quorum.of(placement.primaries().size()));
        } else {
            holdAccount(path, settings);
            response = call(Request.of("PUT", path).withHeaders(settings.copy()));
        }
        if (!response.isSuccess()) {
            throw refusal("a PUT", response);
        }
        response.close();
    }

    /** A protected container protects its account, which the lifepoints filter would have noted. */
    private void holdAccount(String container, Headers settings) throws IOException {
        Instant now = clock.instant();
        Instant until =
                Timeline.parse(settings.get(Retention.OF_A_CONTAINER, "")).deletableFrom(now);
        if (until.isAfter(now)) {
            ledger.hold(accountOf(container).substring(1), until);
        }
    }

    public boolean takesNewContainers(String policy) {
        return cluster.conf()
                .policies()
                .byName(policy)
                .filter(found -> !found.deprecated())
                .isPresent();
    }

    public boolean hasPolicy(int index) {
        return cluster.conf().policies().byIndex(index).isPresent();
    }

    /** Lets the daemon find a container that has a gateway. */
    public void register(String container) throws IOException {
        String account = accountOf(container);
        if (!registry.add(account.substring(1), container.substring(account.length() + 1))) {
            throw new IOException("too few container servers could note that it has a gateway");
        }
    }

    /** The containers that were ever given a gateway, as {@code account/container}. */
    public Cursor<Row> registered() {
        Placement placement = registry.placement();
        return rows(
                "",
                query -> listings.read(
                        placement, Request.of("GET", placement.path()).withQuery(query)));
    }

    /** None if there is no such container. */
    public Cursor<Row> list(String container, String prefix) {
        return rows(prefix, query -> call(Request.of("GET", container).withQuery(query)));
    }

    private static Cursor<Row> rows(String prefix, Function<Query, Response> get) {
        Query query = Query.NONE.with("format", "json").with("prefix", prefix);
        return new Cursor<>(last -> {
            try (Response page = get.apply(query.with("marker", last == null ? null : last.name))) {
                return entriesOf(page).stream().map(Site::rowOf).toList();
            }
        });
    }

    private static List<JsonNode> entriesOf(Response page) throws IOException {
        if (page.status() == 404 || page.status() == 204) {
            return List.of();
        }
        if (!page.isSuccess()) {
            throw refusal("a listing", page);
        }
        return Json.read(page.body().readAll(MAX_PAGE))
                .orElseThrow(() -> new IOException("the listing is not JSON"))
                .valueStream()
                .toList();
    }

    private static Row rowOf(JsonNode row) {
        Instant changed =
                LocalDateTime.parse(row.path("last_modified").asText()).toInstant(ZoneOffset.UTC);
        return new Row(
                row.path("name").asText(),
                Timestamp.of(changed),
                row.path("hash").asText().split(";", 2)[0]);
    }
}
