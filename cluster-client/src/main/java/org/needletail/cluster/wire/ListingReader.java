package org.needletail.cluster.wire;

import static org.needletail.cluster.wire.ListingCodec.deletedAt;
import static org.needletail.cluster.wire.ListingCodec.isDeletedAccount;
import static org.needletail.cluster.wire.ListingCodec.isSharded;
import static org.needletail.cluster.wire.ListingCodec.putAt;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Quorum;
import org.needletail.common.Timestamp;
import org.needletail.node.server.Backend;
import org.needletail.node.tasks.Fanout;
import org.needletail.ring.Device;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Reads an account or a container from whichever of its replicas can answer. */
public final class ListingReader {
    private static final int MAX_PAGE = 256 << 20;

    /** A page takes longer than other answers, and costs more to ask for twice. */
    private static final int PAGE_PATIENCE = 20;

    private final NodeClient nodes;

    public ListingReader(NodeClient nodes) {
        this.nodes = nodes;
    }

    private record Answer(Response response, Device device) {}

    /**
     * Of the answers that are not older than a delete, the one that changed last. A GET is content with the first. A HEAD
     * hears enough primaries to see every acknowledged change, since ACLs and versioning are decided by it, and {@code
     * X-Newest} hears all. A replica that has caught up with a quorum needs no other beside it. It is 404 only if a quorum of primaries say so, or one knows of a delete, and otherwise 503.
     * The answer is in memory.
     *
     * @param thorough false to leave the handoffs alone if no primary has it
     */
    public Response read(Placement placement, Request request, boolean thorough) {
        int replicas = placement.primaries().size();
        int wanted = request.headers().isTrue(Backend.NEWEST)
                ? Integer.MAX_VALUE
                : request.is("HEAD") ? replicas - Quorum.of(replicas) + 1 : 1;
        List<Device> primaries = new ArrayList<>(placement.primaries());
        Collections.shuffle(primaries, ThreadLocalRandom.current());
        Placement.Handoffs handoffs = placement.handoffs();
        var tally = new Tally(new Votes(placement.primaries()));
        try (var calls = new Fanout<Answer>(_ -> {})) {
            // Each round asks one more node, after an answer that did not settle it or after a silence.
            while ((!tally.found() || tally.heardPrimaries < wanted)
                    && (thorough || tally.missingOnPrimaries.cardinality() < replicas)) {
                Device device = primaries.isEmpty() ? handoffs.next() : primaries.removeLast();
                if (device != null) {
                    calls.start(() -> new Answer(
                            ask(
                                    Target.of(device, placement.partition()),
                                    request.withPath(placement.path())
                                            .withHeaders(request.headers().copy())),
                            device));
                } else if (calls.pending() == 0) {
                    break;
                }
                Duration patience = nodes.askSpareAfter().multipliedBy(request.is("HEAD") ? 1 : PAGE_PATIENCE);
                Answer answer =
                        device == null ? calls.next() : calls.nextBefore(System.nanoTime() + patience.toNanos());
                if (answer != null) {
                    if (answer.response.status() / 100 == 4 && answer.response.status() != 404) {
                        return answer.response;
                    }
                    if (request.is("GET") && isSharded(answer.response)) {
                        return Response.text(
                                501,
                                "This container is sharded, which Needletail cannot follow; list it through a Swift proxy.");
                    }
                    if (answer.response.headers().has(Backend.CAUGHT_UP)
                            && (answer.response.status() == 404
                                    || !putAt(answer.response).equals(Timestamp.ZERO))) {
                        return answer.response;
                    }
                    tally.add(answer.response, answer.device);
                }
            }
        } catch (InterruptedIOException stopping) {
            return Response.of(503);
        }
        return tally.result(
                request.headers().has(Backend.ORDERED)
                        ? tally.votes::isQuorum
                        : slots -> slots.cardinality() >= Quorum.of(replicas));
    }

    /** One replica's answer, in memory. A failure comes back as a 503. */
    public Response ask(Target target, Request request) {
        try {
            Response answer = nodes.ask(target, request).buffered(MAX_PAGE);
            answer.headers().remove(Http.CONNECTION);
            return answer;
        } catch (IOException e) {
            NodeClient.logFailure(target, request, e.getMessage());
            return Response.of(503);
        }
    }

    private static final class Tally {
        final Votes votes;
        private final BitSet missingOnPrimaries = new BitSet();
        private @Nullable Response live;
        private @Nullable Response missing;
        private int heardPrimaries;

        private boolean deletedOnAPrimary;

        Tally(Votes votes) {
            this.votes = votes;
        }

        void add(Response answer, Device device) {
            int slot = votes.slotOf(device);
            boolean fromPrimary = slot >= 0;
            heardPrimaries += fromPrimary && answer.status() < 500 ? 1 : 0;
            // An account that only a container's update brought about has no time of its own.
            if (answer.isSuccess() && !putAt(answer).equals(Timestamp.ZERO)) {
                live = live == null || changedAt(answer).isAfter(changedAt(live)) ? answer : live;
            } else if (answer.status() < 500) {
                Response absence = answer.isSuccess() ? Response.of(404) : answer;
                missing = missing == null || deletedAt(absence).isAfter(deletedAt(missing)) || isDeletedAccount(absence)
                        ? absence
                        : missing;
                if (fromPrimary) {
                    votes.add(slot, answer.headers());
                    missingOnPrimaries.set(slot);
                }
                deletedOnAPrimary |= fromPrimary && deletedAt(absence).isAfter(Timestamp.ZERO);
            }
        }

        boolean found() {
            return live != null && (missing == null || !deletedAt(missing).isAfter(putAt(live)));
        }

        Response result(Predicate<BitSet> isQuorum) {
            if (live != null && found()) {
                return live;
            }
            return missing != null && (isQuorum.test(missingOnPrimaries) || deletedOnAPrimary)
                    ? missing
                    : Response.of(503);
        }

        private static Timestamp changedAt(Response answer) {
            return Timestamp.max(
                    putAt(answer),
                    answer.headers().timestamp(Backend.METADATA_TIMESTAMP).orElse(Timestamp.ZERO));
        }
    }
}
