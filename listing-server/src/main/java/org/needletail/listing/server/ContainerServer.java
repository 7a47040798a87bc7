package org.needletail.listing.server;

import java.io.IOException;
import java.sql.SQLException;
import java.time.InstantSource;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import org.needletail.cluster.Environment;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.OrderedListingWrite;
import org.needletail.cluster.wire.Target;
import org.needletail.cluster.wire.UpdateRoute;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Section;
import org.needletail.common.conf.SwiftConf;
import org.needletail.listing.database.DatabaseException;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.database.InitialState;
import org.needletail.listing.database.ListingNode;
import org.needletail.listing.database.Tables;
import org.needletail.listing.rows.ContainerReport;
import org.needletail.listing.rows.Lifetime;
import org.needletail.listing.rows.ListingMetadata;
import org.needletail.node.server.Backend;
import org.needletail.node.server.NodeHandler;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Serves containers, and tells their accounts when they come and go. */
public final class ContainerServer {
    private static final String SYNC_TO = "X-Container-Sync-To";
    private static final String RECORD_TYPE = "X-Backend-Record-Type";

    /** What a PUT or DELETE did, and how the container stands after it. */
    private record Outcome(int status, ContainerReport report, int policy) {
        Outcome(int status, DatabaseSummary after) {
            this(status, after.report(), after.policy());
        }
    }

    private final SwiftConf swift;
    private final InstantSource clock;

    private final MetadataRules metadata;
    private final ObjectUpdates objects;

    private final AccountReports reports;
    private final Ordering ordering;

    private ContainerServer(Section conf, ListingNode node) {
        Environment environment = node.environment();
        swift = environment.cluster().conf();
        clock = environment.clock();
        var nodes = new NodeClient(environment, conf, 3);
        reports = new AccountReports(environment.cluster(), nodes);
        Set<String> alsoKept =
                new HashSet<>(Set.of("X-Container-Read", "X-Container-Write", "X-Container-Sync-Key", SYNC_TO));
        if (conf.bool("allow_versions", false)) {
            alsoKept.add("X-Versions-Location");
        }
        metadata = new MetadataRules(DatabaseKind.CONTAINER, swift.constraints(), alsoKept);
        objects = new ObjectUpdates(conf, environment);
        ordering = new Ordering(nodes, node, metadata);
    }

    public static Handler handler(Section conf, ListingNode node) {
        var server = new ContainerServer(conf, node);
        Map<String, Router.Method> methods = Map.of(
                "PUT",
                server::put,
                "POST",
                server::post,
                "DELETE",
                server::delete,
                "GET",
                server::read,
                "HEAD",
                server::read,
                "UPDATE",
                server.objects::update,
                OrderedListingWrite.PREPARE,
                server::prepare);
        return new NodeHandler("container-server", conf, new Router(conf, node, server.ordering.around(methods)));
    }

    private Response prepare(Request request, DatabaseAddress address) throws IOException {
        ListingMetadata sent = metadata.sentIn(request, Backend.requireTimestamp(request));
        OptionalInt asked = objects.policy(request, Backend.POLICY_INDEX);
        String method = request.headers().get(Backend.INTENT, "");
        return ordering.prepared.prepare(request, address, policyOfNew(request), present -> {
            if (present == null || present.isDeleted()) {
                if (!method.equals("PUT")) {
                    throw new HttpError(404);
                }
            } else if (method.equals("DELETE")
                    ? !present.isEmpty()
                    : asked.orElse(present.policy()) != present.policy()) {
                throw new HttpError(409);
            } else {
                metadata.check(sent, present);
            }
        });
    }

    private int policyOfNew(Request request) {
        return objects.policy(request, Backend.POLICY_INDEX)
                .orElseGet(() -> objects.policy(request, Backend.POLICY_DEFAULT)
                        .orElse(swift.policies().defaultPolicy().index()));
    }

    private Response put(Request request, DatabaseAddress address) throws IOException {
        if (address.namesRow()) {
            return objects.put(request, address);
        }
        Timestamp when = Backend.requireTimestamp(request);
        if (isAboutShards(request)) {
            throw DatabaseException.sharded(address.database().location());
        }
        OptionalInt asked = objects.policy(request, Backend.POLICY_INDEX);
        int policy = policyOfNew(request);
        ListingMetadata sent = metadata.sentIn(request, when);
        ListingMetadata initial = request.headers().has(Backend.SOME_UNHEARD)
                ? sent.merge(ListingMetadata.of(new Headers().set(DatabaseSummary.AGREED_POLICY, policy), when))
                : sent;
        List<Target> accounts = UpdateRoute.ACCOUNT.targets(request.headers());
        if (address.database()
                .create(new InitialState(
                        address.account(),
                        address.container(),
                        Timestamp.of(clock.instant()),
                        when,
                        policy,
                        initial))) {
            return report(
                    request,
                    address,
                    accounts,
                    new Outcome(201, new ContainerReport(when, Timestamp.ZERO, 0, 0), policy));
        }
        Outcome outcome = address.database().write(tables -> {
            DatabaseSummary before = tables.summary();
            Lifetime lifetime = before.lifetime().put(when);
            if (before.isDeleted() && policy != before.policy()) {
                tables.header().setPolicy(policy, when);
            }
            if (before.isDeleted() && lifetime.endsInDelete()) {
                // Too late to undo the delete, but noted as Swift notes it, so that mixed replicas stay alike.
                tables.header().setLifetime(lifetime);
                return new Outcome(409, before);
            } else if (before.isDeleted()) {
                tables.header().statusChanged(when);
            } else if (asked.orElse(before.policy()) != before.policy()) {
                throw new HttpError(Response.of(409).header(Backend.POLICY_INDEX, Integer.toString(before.policy())));
            }
            touch(tables, before, when, before.isDeleted() ? afresh(before, initial, when) : sent);
            return new Outcome(before.isDeleted() ? 201 : 202, tables.summary());
        });
        return report(request, address, accounts, outcome);
    }

    /** An agreed delete also covers the settings that the replicas which took it had missed. */
    private static ListingMetadata afresh(DatabaseSummary deleted, ListingMetadata initial, Timestamp when) {
        return !deleted.isDeletedByAgreement()
                ? initial
                : initial.merge(deleted.metadata().clearedAt(deleted.lifetime().deletedAt()))
                        .merge(ListingMetadata.of(new Headers().set(DatabaseSummary.AGREED_DELETE, ""), when));
    }

    private Response post(Request request, DatabaseAddress address) throws IOException {
        Timestamp when = Backend.requireTimestamp(request);
        ListingMetadata sent = metadata.sentIn(request, when);
        return address.database().write(tables -> {
            DatabaseSummary before = tables.summary();
            if (before.isDeleted()) {
                return Response.of(404);
            }
            touch(tables, before, when, sent);
            return Response.of(204);
        });
    }

    private void touch(Tables tables, DatabaseSummary before, Timestamp when, ListingMetadata sent)
            throws SQLException {
        tables.header().setLifetime(before.lifetime().put(when));
        metadata.apply(sent, before, tables);
        String syncTo = sent.headers().get(SYNC_TO);
        if (syncTo != null && !syncTo.equals(before.metadata().headers().get(SYNC_TO))) {
            tables.header().restartContainerSync();
        }
    }

    private Response delete(Request request, DatabaseAddress address) throws IOException {
        if (address.namesRow()) {
            return objects.delete(request, address);
        }
        Timestamp when = Backend.requireTimestamp(request);
        List<Target> accounts = UpdateRoute.ACCOUNT.targets(request.headers());
        if (request.headers().has(Backend.ORDERED)) {
            return report(
                    request,
                    address,
                    accounts,
                    new Outcome(204, ordering.prepared.delete(request, address.database())));
        }
        Outcome outcome = address.database().write(tables -> {
            DatabaseSummary before = tables.summary();
            if (!before.isEmpty()) {
                return new Outcome(409, before);
            }
            tables.header().delete(before, when);
            DatabaseSummary after = tables.summary();
            boolean existed = !before.isDeleted() && !before.lifetime().putAt().equals(Timestamp.ZERO);
            int done = existed ? 204 : 404;
            return new Outcome(after.isDeleted() ? done : 409, after);
        });
        return report(request, address, accounts, outcome);
    }

    /** Answers 404 only if the account has gone. */
    private Response report(Request request, DatabaseAddress address, List<Target> accounts, Outcome outcome)
            throws IOException {
        if (outcome.status == 409) {
            return Response.of(409);
        }
        return reports.send(request, address, accounts, outcome.report.headers(outcome.policy))
                ? Response.of(outcome.status)
                        .header(Backend.POLICY_INDEX, request.is("PUT") ? Integer.toString(outcome.policy) : null)
                : Response.of(404);
    }

    private Response read(Request request, DatabaseAddress address) throws IOException {
        boolean listsObjects = request.is("GET") && !isAboutShards(request);
        OptionalInt asked = listsObjects ? objects.policy(request, Backend.POLICY_INDEX) : OptionalInt.empty();

        Optional<ListingResponse> found = ListingResponse.read(
                listsObjects ? request : request.withMethod("HEAD"),
                address.database(),
                swift.constraints().containerListingLimit(),
                asked);
        if (found.isEmpty()) {
            return absent(history(new Lifetime(Timestamp.ZERO, Timestamp.ZERO, Timestamp.ZERO), Timestamp.ZERO, 0));
        }
        DatabaseSummary summary = found.get().summary();
        Headers headers = history(summary.lifetime(), summary.statusChangedAt(), summary.policy());
        if (summary.isDeleted()) {
            return absent(headers);
        }
        headers.setAll(metadata.shown(summary))
                .set("X-Container-Object-Count", summary.totals().objects())
                .set("X-Container-Bytes-Used", summary.totals().bytes())
                .set(Backend.SHARDING_STATE, "unsharded")
                .set(Http.LAST_MODIFIED, Http.date(summary.lifetime().putAt().ceilSeconds()));
        if (listsObjects) {
            headers.set(RECORD_TYPE, "object")
                    .set("X-Backend-Record-Storage-Policy-Index", asked.orElse(summary.policy()));
        } else if (request.is("GET")) {
            headers.set(RECORD_TYPE, "shard");
        }
        return found.get().respond(request, headers);
    }

    /** Sent with a 404 too, so that the proxy can weigh a delete against another replica's listing. */
    private static Headers history(Lifetime lifetime, Timestamp statusChangedAt, int policy) {
        return new Headers()
                .set(Backend.CHANGED_AT, lifetime.createdAt().internal())
                .set(Backend.PUT_TIMESTAMP, lifetime.putAt().internal())
                .set(Backend.DELETE_TIMESTAMP, lifetime.deletedAt().internal())
                .set("X-Backend-Status-Changed-At", statusChangedAt.internal())
                .set(Backend.POLICY_INDEX, policy);
    }

    private static Response absent(Headers history) {
        Response response = Response.of(404);
        response.headers().setAll(history);
        return response;
    }

    private static boolean isAboutShards(Request request) {
        return Text.lowerAscii(request.headers().get(RECORD_TYPE, "")).equals("shard");
    }
}
