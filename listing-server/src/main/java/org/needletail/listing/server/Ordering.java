package org.needletail.listing.server;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.OrderedListingWrite;
import org.needletail.cluster.wire.Reserver;
import org.needletail.common.Timestamp;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.database.ListingNode;
import org.needletail.listing.replication.ListingPull;
import org.needletail.node.server.Backend;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Adds strong consistency to the methods of an account or container server. */
final class Ordering {
    private final QuorumSync sync;
    private final MetadataRules metadata;
    private final Leases leases = new Leases();
    final PreparedWrites prepared;

    Ordering(NodeClient nodes, ListingNode node, MetadataRules metadata) {
        this.metadata = metadata;
        sync = new QuorumSync(nodes, node);
        prepared = new PreparedWrites(sync);
    }

    /** {@code plain} must have GET, HEAD, PUT, POST, DELETE and {@link OrderedListingWrite#PREPARE}. */
    Map<String, Router.Method> around(Map<String, Router.Method> plain) {
        Map<String, Router.Method> methods = new HashMap<>(plain);
        for (String name : List.of("GET", "HEAD")) {
            methods.computeIfPresent(name, (_, read) -> (request, address) -> read(read, request, address));
        }
        for (String name : List.of("PUT", "POST", "DELETE", "UPDATE")) {
            methods.computeIfPresent(name, (_, write) -> (request, address) -> write(write, request, address));
        }
        methods.put(Reserver.RELEASE, prepared::release);
        methods.put(ListingPull.METHOD, this::answerPull);
        methods.put(
                QuorumSync.FETCH,
                (_, address) -> Response.of(
                        sync.run(address, ListingPull.Depth.EVERYTHING) == QuorumSync.Result.CAUGHT_UP ? 204 : 503));
        return methods;
    }

    private Response read(Router.Method read, Request request, DatabaseAddress address) throws IOException {
        leases.grant(request, address.database().location());
        if (!request.headers().has(Backend.ORDERED)) {
            return read.handle(request, address);
        }
        Optional<DatabaseSummary> own = address.database().summaryIfAny(request.is("GET"));
        boolean isCaughtUp = own.isPresent() && sync.beforeRead(request, address, own.get());
        Response response = read.handle(request, address);
        if (own.isEmpty() && response.isSuccess()) {
            // It is being fetched, and may have no rows yet.
            response.close();
            throw QuorumSync.unsure();
        }
        return response.header(Backend.CAUGHT_UP, isCaughtUp ? "true" : null);
    }

    private Response write(Router.Method write, Request request, DatabaseAddress address) throws IOException {
        Response response = write.handle(request, address);
        if (!request.headers().has(Backend.ORDERED) || !response.isSuccess()) {
            return response;
        }
        if (address.namesRow() || request.is("UPDATE")) {
            if (!request.is("DELETE")) {
                prepared.requireOpen(address);
            }
            return response;
        }
        // Nobody remembers that something is absent, and a PUT is often sent only to make sure that it is not.
        boolean changesNothingKnown = request.is("PUT")
                && (response.status() == 201
                        || metadata.sentIn(request, Timestamp.ZERO).items().isEmpty());
        return changesNothingKnown
                ? response
                : response.header(
                        Backend.LEASE_LEFT,
                        Long.toString(
                                leases.millisLeft(request, address.database().location())));
    }

    private Response answerPull(Request request, DatabaseAddress address) throws IOException {
        leases.grant(request, address.database().location());
        boolean isDeleteLive = prepared.isDeleteLive(address.database());
        return ListingPull.answer(request, address.database())
                .header(ListingPull.DELETE_IS_LIVE, isDeleteLive ? "true" : null);
    }
}
