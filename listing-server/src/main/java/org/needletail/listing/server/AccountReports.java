package org.needletail.listing.server;

import java.io.IOException;
import java.util.List;
import java.util.function.IntPredicate;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Placement;
import org.needletail.cluster.wire.Ballot;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.Target;
import org.needletail.listing.rows.ContainerReport;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;

/** Tells an account that one of its containers has come or gone. What fails here, the updater sends later. */
record AccountReports(Cluster cluster, NodeClient nodes) {

    /** False only if the account has gone. {@code routed} are the replicas that the request names. */
    boolean send(Request request, DatabaseAddress address, List<Target> routed, Headers report) throws IOException {
        report.set(ContainerReport.OVERRIDE_DELETED, request.headers().get(ContainerReport.OVERRIDE_DELETED));
        String path = "/" + address.account() + "/" + address.container();
        boolean isGone =
                request.headers().has(Backend.ORDERED) ? !sendToQuorum(address, path, report) : !routed.isEmpty();
        for (Target account : routed) {
            isGone &= nodes.call(account, Request.of("PUT", path).withHeaders(report))
                            .status()
                    == 404;
        }
        return !isGone;
    }

    /** Answers 503 unless the account's listing is sure to show the change. */
    private boolean sendToQuorum(DatabaseAddress address, String path, Headers report) throws IOException {
        Placement account = cluster.placeAccount(address.account());
        IntPredicate isSuccess = status -> status / 100 == 2;
        Ballot ballot = Ballot.ask(
                nodes,
                new Placement(path, account.ring(), account.partition(), account.primaries()),
                _ -> true,
                "PUT",
                report,
                so -> so.isQuorum(isSuccess));
        if (!ballot.isQuorum(isSuccess) && !ballot.isQuorum(status -> status == 404)) {
            throw new HttpError(503, "Too few of the account's replicas have heard of it.");
        }
        return ballot.isQuorum(isSuccess);
    }
}
