package org.needletail.listing.server;

import java.io.IOException;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import org.needletail.cluster.Environment;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.OrderedListingWrite;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Section;
import org.needletail.common.conf.SwiftConf;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.database.InitialState;
import org.needletail.listing.database.ListingNode;
import org.needletail.listing.rows.ContainerReport;
import org.needletail.listing.rows.ContainerRow;
import org.needletail.listing.rows.ListingMetadata;
import org.needletail.listing.rows.RowTotals;
import org.needletail.node.server.Backend;
import org.needletail.node.server.NodeHandler;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Serves accounts, and takes their containers' reports. */
public final class AccountServer {
    private final SwiftConf swift;
    private final InstantSource clock;
    private final MetadataRules metadata;
    private final String autoCreatePrefix;

    private final Ordering ordering;

    private AccountServer(Section conf, ListingNode node) {
        Environment environment = node.environment();
        swift = environment.cluster().conf();
        clock = environment.clock();
        metadata = new MetadataRules(DatabaseKind.ACCOUNT, swift.constraints(), Set.of());
        autoCreatePrefix = Router.autoCreatePrefix(conf, environment);
        ordering = new Ordering(new NodeClient(environment, conf, 3), node, metadata);
    }

    public static Handler handler(Section conf, ListingNode node) {
        var server = new AccountServer(conf, node);
        Map<String, Router.Method> methods = Map.of(
                "PUT",
                server::put,
                "POST",
                server::post,
                "DELETE",
                AccountServer::delete,
                "GET",
                server::read,
                "HEAD",
                server::read,
                OrderedListingWrite.PREPARE,
                server::prepare);
        return new NodeHandler("account-server", conf, new Router(conf, node, server.ordering.around(methods)));
    }

    private Response prepare(Request request, DatabaseAddress address) throws IOException {
        ListingMetadata sent = metadata.sentIn(request, Backend.requireTimestamp(request));
        boolean isPut = "PUT".equals(request.headers().get(Backend.INTENT));
        return ordering.prepared.prepare(request, address, 0, present -> {
            if (present == null && !isPut) {
                throw new HttpError(404);
            }
            if (present != null && (isPut ? present.isDoomed() : present.isDeleted())) {
                throw new HttpError(
                        withStatusOf(present, isPut ? Response.text(403, "Recently deleted") : Response.of(404)));
            }
            if (present != null) {
                metadata.check(sent, present);
            }
        });
    }

    private Response put(Request request, DatabaseAddress address) throws IOException {
        if (address.namesRow()) {
            return takeReport(request, address);
        }
        Timestamp when = Backend.requireTimestamp(request);
        ListingMetadata sent = metadata.sentIn(request, when);
        if (create(address, when, sent)) {
            return Response.of(201);
        }
        return address.database().write(tables -> {
            DatabaseSummary before = tables.summary();
            if (before.isDoomed()) {
                return withStatusOf(before, Response.text(403, "Recently deleted"));
            }
            tables.header().setLifetime(before.lifetime().put(when));
            metadata.apply(sent, before, tables);
            return Response.of(202);
        });
    }

    private Response takeReport(Request request, DatabaseAddress address) throws IOException {
        Timestamp when = request.headers().has(Backend.TIMESTAMP)
                ? Backend.requireTimestamp(request)
                : Timestamp.of(clock.instant());
        ContainerRow row = Router.parse(() -> ContainerReport.row(address.row(), request.headers()));
        var _ = address.account().startsWith(autoCreatePrefix) && create(address, when, ListingMetadata.NONE);
        Database database = address.database();
        if (!request.headers().isTrue(ContainerReport.OVERRIDE_DELETED)
                && database.summaryWithoutPendingRows().isDoomed()
                && database.summary().isDeleted()) {
            return Response.of(404);
        }
        database.add(List.of(row));
        return Response.of(row.tellsOfDelete() ? 204 : 201);
    }

    private boolean create(DatabaseAddress address, Timestamp when, ListingMetadata sent) throws IOException {
        return address.database()
                .create(new InitialState(address.account(), "", Timestamp.of(clock.instant()), when, 0, sent));
    }

    private Response post(Request request, DatabaseAddress address) throws IOException {
        ListingMetadata sent = metadata.sentIn(request, Backend.requireTimestamp(request));
        return address.database().write(tables -> {
            DatabaseSummary before = tables.summary();
            if (before.isDeleted()) {
                return withStatusOf(before, Response.of(404));
            }
            metadata.apply(sent, before, tables);
            return Response.of(204);
        });
    }

    private static Response delete(Request request, DatabaseAddress address) throws IOException {
        Timestamp when = Backend.requireTimestamp(request);
        return address.database().write(tables -> {
            DatabaseSummary before = tables.summary();
            if (before.isDeleted()) {
                return withStatusOf(before, Response.of(404));
            }
            tables.header().delete(before, when);
            return withStatusOf(tables.summary(), Response.of(204));
        });
    }

    private Response read(Request request, DatabaseAddress address) throws IOException {
        ListingResponse page = ListingResponse.read(
                        request, address.database(), swift.constraints().accountListingLimit(), OptionalInt.empty())
                .orElseThrow(() -> new HttpError(404));
        DatabaseSummary summary = page.summary();
        if (summary.isDeleted()) {
            return withStatusOf(summary, Response.of(404));
        }
        Headers headers = metadata.shown(summary);
        addTotals(headers, "X-Account-", summary.totals());
        summary.byPolicy()
                .forEach((index, totals) -> swift.policies()
                        .byIndex(index)
                        .ifPresent(policy ->
                                addTotals(headers, "X-Account-Storage-Policy-" + policy.name() + "-", totals)));
        return page.respond(request, headers);
    }

    private static void addTotals(Headers headers, String prefix, RowTotals totals) {
        headers.set(prefix + "Container-Count", totals.containers())
                .set(prefix + "Object-Count", totals.objects())
                .set(prefix + "Bytes-Used", totals.bytes());
    }

    /** Lets the proxy tell an account that is gone from one that never was. */
    private static Response withStatusOf(DatabaseSummary summary, Response response) {
        return response.header("X-Account-Status", summary.isDoomed() ? "Deleted" : null);
    }
}
