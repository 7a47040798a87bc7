package org.needletail.listing.server;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Placement;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.Target;
import org.needletail.cluster.wire.Votes;
import org.needletail.common.conf.Policies;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.database.ListingNode;
import org.needletail.listing.replication.ListingPull;
import org.needletail.node.disk.Disk;
import org.needletail.node.server.Backend;
import org.needletail.node.tasks.Fanout;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Brings one replica up to date with a quorum of the primaries, so that its answer has every acknowledged change. */
record QuorumSync(NodeClient nodes, ListingNode node) {
    /** Ours: the replica has missed the database's creation, and is to fetch it. */
    static final String FETCH = "FETCH";

    /** What has come of it. */
    enum Result {
        CAUGHT_UP,
        /** Others have the database, and this device has none. */
        MISSING,
        /** Some primary is Swift's or an earlier release's. */
        MIXED,
        TOO_FEW
    }

    private record Reply(int slot, Response answer) {}

    /** Whether it is an account, or a container of a policy that asks for strong consistency. */
    boolean isStrong(DatabaseAddress address, int policy) {
        Policies policies = node.environment().cluster().conf().policies();
        return node.voters() != null
                && (address.container().isEmpty()
                        || policies.byIndex(policy)
                                .filter(policies::asksForStrongConsistency)
                                .isPresent());
    }

    /** For a read. Tells whether the answer can be relied on alone, and answers 503 if it would have to be and cannot. */
    boolean beforeRead(Request request, DatabaseAddress address, DatabaseSummary own) throws IOException {
        if (!isStrong(address, own.policy())) {
            return false;
        }
        Result result = run(
                address,
                own,
                request.is("GET") ? ListingPull.Depth.ROWS : ListingPull.Depth.SETTINGS,
                request.headers().get(Backend.LEASE_HOLDER));
        if (result != Result.CAUGHT_UP && result != Result.MIXED) {
            throw unsure();
        }
        return result == Result.CAUGHT_UP;
    }

    static HttpError unsure() {
        return new HttpError(503, "This replica cannot tell that it has every change.");
    }

    Result run(DatabaseAddress address, ListingPull.Depth depth) throws IOException {
        return run(
                address,
                address.database()
                        .summaryIfAny(depth != ListingPull.Depth.SETTINGS)
                        .orElse(null),
                depth,
                null);
    }

    private Result run(
            DatabaseAddress address,
            @Nullable DatabaseSummary own,
            ListingPull.Depth depth,
            @Nullable String leaseHolder)
            throws IOException {
        Placement placement = placementOf(address);
        var votes = new Votes(placement.primaries());
        var matched = new BitSet();
        Map<Integer, Integer> statuses = new HashMap<>();
        List<Integer> unasked = othersThan(address, placement);
        for (int slot = 0; slot < placement.primaries().size(); slot++) {
            if (!unasked.contains(slot)) {
                votes.add(
                        slot,
                        requireNonNull(node.voters())
                                .standing(address.database().location().disk(), placement.partition())
                                .toString());
                matched.set(slot);
            }
        }
        boolean exists = own != null;
        Collections.shuffle(unasked, ThreadLocalRandom.current());
        try (var calls = new Fanout<Reply>(_ -> {})) {
            int wanted = placement.primaries().size() / 2 + 1 - matched.cardinality();
            // After each answer that does not settle it, and after a silence, one more is asked.
            for (; !votes.isQuorum(matched) && !(unasked.isEmpty() && calls.pending() == 0); wanted = 1) {
                for (wanted = Math.max(1, wanted); wanted > 0 && !unasked.isEmpty(); wanted--) {
                    int slot = unasked.removeLast();
                    calls.start(() -> new Reply(slot, pull(placement, slot, address, own, depth, leaseHolder)));
                }
                Reply reply = unasked.isEmpty()
                        ? calls.next()
                        : calls.nextBefore(
                                System.nanoTime() + nodes.askSpareAfter().toNanos());
                if (reply != null) {
                    votes.add(reply.slot, reply.answer.headers());
                    statuses.put(reply.slot, reply.answer.status());
                    matched.set(reply.slot, reply.answer.status() == 200 || (reply.answer.status() == 404 && !exists));
                }
            }
        }
        if (!votes.isQuorum(matched) && exists) {
            // One without the database has taken no change. Writes need it too, so it is told to fetch one.
            statuses.forEach((slot, status) -> {
                if (status == 404) {
                    matched.set(slot);
                    var _ = depth != ListingPull.Depth.EVERYTHING
                            && nodes.call(targetOf(placement, slot), fetch(placement))
                                    .isSuccess();
                }
            });
        }
        if (statuses.containsValue(409)) {
            return Result.MISSING;
        }
        if (votes.isQuorum(matched)
                && (depth == ListingPull.Depth.SETTINGS || !address.database().isBehind())) {
            return Result.CAUGHT_UP;
        }
        return statuses.containsValue(405) ? Result.MIXED : Result.TOO_FEW;
    }

    /** Whether every other primary has answered, and none may still take a delete. What they know is now known here. */
    boolean hearsAllAtRest(DatabaseAddress address) throws IOException {
        DatabaseSummary own = address.database().summaryWithoutPendingRows();
        Placement placement = placementOf(address);
        return othersThan(address, placement).stream()
                .map(slot -> pull(placement, slot, address, own, ListingPull.Depth.SETTINGS, null))
                .toList()
                .stream()
                .allMatch(answer -> Set.of(200, 404, 405).contains(answer.status())
                        && !answer.headers().has(ListingPull.DELETE_IS_LIVE));
    }

    private static Request fetch(Placement placement) {
        return Request.of(FETCH, placement.path()).withHeaders(new Headers().set(Http.CONTENT_LENGTH, 0));
    }

    private Response pull(
            Placement placement,
            int slot,
            DatabaseAddress address,
            @Nullable DatabaseSummary own,
            ListingPull.Depth depth,
            @Nullable String leaseHolder) {
        return new ListingPull(nodes, node)
                .from(targetOf(placement, slot), address.database(), own, placement.path(), depth, leaseHolder);
    }

    private static Target targetOf(Placement placement, int slot) {
        return Target.of(placement.primaries().get(slot), placement.partition());
    }

    private Placement placementOf(DatabaseAddress address) {
        return node.environment()
                .cluster()
                .placeListing(address.account(), address.container().isEmpty() ? null : address.container());
    }

    private List<Integer> othersThan(DatabaseAddress address, Placement placement) {
        Disk disk = address.database().location().disk();
        return IntStream.range(0, placement.primaries().size())
                .filter(slot -> !node.local().isOn(placement.primaries().get(slot), disk))
                .boxed()
                .collect(Collectors.toCollection(ArrayList::new));
    }
}
