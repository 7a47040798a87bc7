package org.needletail.proxy.lifepoints;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Fanout;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Retention;
import org.needletail.cluster.lifepoints.Ledger;
import org.needletail.cluster.lifepoints.Witnesses;
import org.needletail.common.Text;
import org.needletail.common.lifepoint.Timeline;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.JsonListing;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Keeps a protected container, and an account that holds anything protected, from being deleted. */
final class Holds {
    private static final int CONTAINERS_AT_ONCE = 16;

    private final FilterContext context;
    private final Witnesses witnesses;
    private final Ledger ledger;

    Holds(FilterContext context) {
        this.context = context;
        var nodes = new NodeClient(context.environment(), context.conf(), 10);
        witnesses = new Witnesses(nodes);
        ledger = new Ledger(context.environment(), nodes);
    }

    /** Answers 403 or 503 for a DELETE of one of them. Any other request passes. */
    void checkDelete(Request request) throws IOException {
        ApiPath path = request.is("DELETE") && Text.isUtf8(request.path())
                ? context.apiPath(request).orElse(null)
                : null;
        if (path == null || path.isObject()) {
            return;
        }
        Instant now = context.environment().clock().instant();
        if (path.isContainer()) {
            refuseRelease(request, path, now, now);
            return;
        }
        Authorizer.check(request, path);
        if (ledger.heldUntil(path.account()).isAfter(now) || hasProtectedContainer(request, path, now)) {
            throw new HttpError(403, "The account holds something that a lifepoint protects with deletable=no.");
        }
    }

    /** Protection that begins later can still be withdrawn, and a hold cannot. So it has none, and each container is asked. */
    private boolean hasProtectedContainer(Request request, ApiPath account, Instant now) throws IOException {
        for (List<String> page = containers(request, account, "");
                !page.isEmpty();
                page = containers(request, account, page.getLast())) {
            for (int from = 0; from < page.size(); from += CONTAINERS_AT_ONCE) {
                if (isAnyProtected(
                        account, page.subList(from, Math.min(page.size(), from + CONTAINERS_AT_ONCE)), now)) {
                    return true;
                }
            }
        }
        return false;
    }

    private boolean isAnyProtected(ApiPath account, List<String> containers, Instant now) throws IOException {
        try (var looks = new Fanout<Integer>(_ -> {})) {
            containers.forEach(name -> looks.start(() -> verdictOn(account.toContainer(name), now)));
            List<Integer> verdicts = looks.gather(_ -> false, Duration.ZERO);
            if (verdicts.contains(503) || verdicts.size() < containers.size()) {
                throw new HttpError(503, "Too few primaries answered to tell whether a container is protected.");
            }
            return verdicts.contains(403);
        }
    }

    /** 200 if the container may go with its account, and otherwise 403 or 503. */
    private int verdictOn(ApiPath container, Instant now) {
        try {
            return timelinesOf(container).anyMatch(timeline -> timeline.protectsAfter(now)) ? 403 : 200;
        } catch (IOException | HttpError unknown) {
            return 503;
        }
    }

    private List<String> containers(Request request, ApiPath account, String marker) throws IOException {
        Request list = Subrequests.trusted(request, "GET", account).withQuery(Query.NONE.with("marker", marker));
        list.headers().set(Backend.NEWEST, "true");
        try (Response page = context.next().respond(list)) {
            if (page.status() >= 500) {
                throw new HttpError(503, "The account cannot be listed, to tell whether a container is protected.");
            }
            return page.isSuccess()
                    ? JsonListing.entries(page).stream()
                            .map(row -> row.path("name").asText())
                            .toList()
                    : List.of();
        }
    }

    /** One for each replica that answers. */
    private Stream<Timeline> timelinesOf(ApiPath path) throws IOException {
        Placement container = context.environment().cluster().placeContainer(path.account(), path.containerName());
        return witnesses.of(container).stream()
                .map(replica -> Timeline.parse(replica.get(Retention.OF_A_CONTAINER, "")));
    }

    /** Answers 403 if the container is protected beyond that time. The cache may not have heard of it. */
    void refuseRelease(Request request, ApiPath path, Instant now, Instant release) throws IOException {
        Authorizer.check(request, path);
        if (timelinesOf(path).anyMatch(timeline -> timeline.deletableFrom(now).isAfter(release))) {
            throw new HttpError(403, "The container is protected by a lifepoint with deletable=no.");
        }
    }

    void holdAccount(ApiPath container, Instant until) {
        try {
            ledger.hold(container.account(), until);
        } catch (IOException e) {
            throw new HttpError(503, "The container is protected, but its account is not yet; send the request again.");
        }
    }
}
