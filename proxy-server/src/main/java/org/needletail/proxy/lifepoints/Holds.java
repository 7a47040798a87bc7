package org.needletail.proxy.lifepoints;

import java.io.IOException;
import java.time.Instant;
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
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;

/** Keeps a protected container, and an account that holds anything protected, from being deleted. */
final class Holds {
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
        if (ledger.heldUntil(path.account()).isAfter(now)) {
            throw new HttpError(403, "The account holds something that a lifepoint protects with deletable=no.");
        }
    }

    /** Answers 403 if the container is protected beyond that time. The cache may not have heard of it. */
    void refuseRelease(Request request, ApiPath path, Instant now, Instant release) throws IOException {
        Authorizer.check(request, path);
        Placement container = context.environment().cluster().placeContainer(path.account(), path.containerName());
        if (witnesses.of(container).stream()
                .map(replica -> Timeline.parse(replica.get(Retention.OF_A_CONTAINER, "")))
                .anyMatch(timeline -> timeline.deletableFrom(now).isAfter(release))) {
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
