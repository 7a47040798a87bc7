package org.needletail.proxy.lifepoints;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Text;
import org.needletail.lifepoints.layer.LifepointRecords;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;

/** Keeps a protected container, and an account that holds anything protected, from being deleted. */
final class Holds {
    private static final int CONTAINERS_AT_ONCE = 16;
    private static final int PAGE = 256;

    private final FilterContext context;

    private final LifepointRecords records;

    Holds(FilterContext context) {
        this.context = context;
        records = context.layers().records();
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
        if (records.heldUntil(path.account()).isAfter(now) || hasProtectedContainer(path, now)) {
            throw new HttpError(403, "The account holds something that a lifepoint protects with deletable=no.");
        }
    }

    /** Protection that begins later can still be withdrawn, and a hold cannot. So it has none, and each container is asked. */
    private boolean hasProtectedContainer(ApiPath account, Instant now) throws IOException {
        ContainerLayer layer = context.layers().containers();
        for (String marker = ""; ; ) {
            List<ListingEntry> page;
            try {
                page = layer.entries(
                        account.key(),
                        ListQuery.ALL
                                .after(marker)
                                .limitedTo(Math.min(PAGE, context.constraints().accountListingLimit())),
                        ReadOption.NEWEST,
                        ReadOption.RESERVED_NAMES);
            } catch (StoreException.Unavailable e) {
                throw new HttpError(503, "The account cannot be listed, to tell whether a container is protected.");
            }
            if (page.isEmpty()) {
                return false;
            }
            List<Optional<Boolean>> verdicts = TaskGroup.map(
                    page,
                    CONTAINERS_AT_ONCE,
                    container -> isProtected(new ContainerKey(account.account(), container.name()), now));
            if (verdicts.contains(Optional.of(true))) {
                return true;
            }
            if (verdicts.contains(Optional.empty())) {
                throw new HttpError(503, "Too few primaries answered to tell whether a container is protected.");
            }
            marker = page.getLast().name();
        }
    }

    /** Empty if that is not known. */
    private Optional<Boolean> isProtected(ContainerKey container, Instant now) {
        try {
            return Optional.of(records.timelinesOf(container).anyMatch(timeline -> timeline.protectsAfter(now)));
        } catch (IOException unknown) {
            return Optional.empty();
        }
    }

    /** Answers 403 if the container is protected beyond that time. The cache may not have heard of it. */
    void refuseRelease(Request request, ApiPath path, Instant now, Instant release) throws IOException {
        Authorizer.check(request, path);
        if (records.timelinesOf(path.key())
                .anyMatch(timeline -> timeline.deletableFrom(now).isAfter(release))) {
            throw new HttpError(403, "The container is protected by a lifepoint with deletable=no.");
        }
    }

    void holdAccount(ApiPath container, Instant until) {
        try {
            records.hold(container.account(), until);
        } catch (IOException e) {
            throw new HttpError(503, "The container is protected, but its account is not yet; send the request again.");
        }
    }
}
