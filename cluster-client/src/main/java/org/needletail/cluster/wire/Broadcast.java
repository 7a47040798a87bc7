package org.needletail.cluster.wire;

import java.io.IOException;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Quorum;
import org.needletail.node.server.Backend;
import org.needletail.node.tasks.Fanout;
import org.needletail.ring.Device;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Sends a request without a body to every replica of something, with a handoff for each primary that fails. */
public final class Broadcast {
    private final NodeClient nodes;
    private final Consumer<Response> onAnswer;
    private final boolean byVote;

    /** One replica's answer, which is in memory. */
    private record Answer(int slot, Response response, boolean fromPrimary) {
        /** A handoff's 404 proves nothing. */
        boolean counts() {
            return fromPrimary || response.status() != 404;
        }

        /** A node answers 404 if it had no such object, but stores the tombstone all the same. */
        boolean hasTombstone() {
            return response.status() == 204
                    || (response.status() == 404 && response.headers().has(Backend.CHANGED_AT));
        }
    }

    public Broadcast(NodeClient nodes) {
        this(nodes, _ -> {}, false);
    }

    /** {@code onAnswer} hears of each node's, on any thread. With {@code byVote}, a success also needs a quorum of {@link Votes}. */
    public Broadcast(NodeClient nodes, Consumer<Response> onAnswer, boolean byVote) {
        this.byVote = byVote;
        this.onAnswer = onAnswer;
        this.nodes = nodes;
    }

    /** One copy of the headers for each primary, for the caller to add to. */
    public static List<Headers> headersFor(Placement placement, Headers shared) {
        return placement.primaries().stream().map(_ -> shared.copy()).toList();
    }

    /** The answer that a quorum agrees on, or 503. It is in memory. */
    public Response send(String method, Placement placement, List<Headers> headers, int quorum, boolean useHandoffs)
            throws IOException {
        List<Answer> answers = gather(method, placement, headers, quorum, useHandoffs);
        Response agreed = agreed(answers, quorum);
        return !agreed.isSuccess() || isVoted(placement, answers, answer -> answer.response.isSuccess())
                ? agreed
                : Response.of(503);
    }

    /** Deletes an object: 204 if a quorum has the tombstone and some node had the object, unless it had only missed an earlier delete. */
    public Response sendTombstone(Placement placement, List<Headers> headers, int quorum, boolean useHandoffs)
            throws IOException {
        List<Answer> answers = gather("DELETE", placement, headers, quorum, useHandoffs);
        Response agreed = tombstoneAgreed(answers, quorum);
        return agreed.status() == 403 || isVoted(placement, answers, Answer::hasTombstone) ? agreed : Response.of(503);
    }

    private boolean isVoted(Placement placement, List<Answer> answers, Predicate<Answer> counts) {
        if (!byVote) {
            return true;
        }
        var votes = new Votes(placement.primaries());
        var slots = new BitSet();
        for (Answer answer : answers) {
            votes.add(answer.slot, answer.response.headers());
            slots.set(answer.slot, counts.test(answer));
        }
        return votes.isQuorum(slots);
    }

    private static Response tombstoneAgreed(List<Answer> answers, int quorum) {
        Response agreed = agreed(answers, quorum);
        if (agreed.status() != 503
                || answers.stream().filter(Answer::hasTombstone).count() < quorum) {
            return agreed;
        }
        return pick(answers, 204);
    }

    private List<Answer> gather(
            String method, Placement placement, List<Headers> headers, int quorum, boolean useHandoffs)
            throws IOException {
        Supplier<@Nullable Device> handoffs = useHandoffs ? placement.handoffs()::next : () -> null;
        try (var calls = new Fanout<Answer>(_ -> {})) {
            for (int i = 0; i < headers.size(); i++) {
                Request request = Request.of(method, placement.path()).withHeaders(headers.get(i));
                int slot = i;
                calls.start(() -> callUntilAnswered(placement, slot, handoffs, request));
            }
            // Only successes end the wait early: a refusal may still be outvoted.
            return calls.gather(
                    so -> so.stream()
                                            .filter(answer -> answer.response.isSuccess())
                                            .count()
                                    >= quorum
                            && isVoted(placement, so, answer -> answer.response.isSuccess()),
                    nodes.afterQuorum());
        }
    }

    private Answer callUntilAnswered(
            Placement placement, int slot, Supplier<@Nullable Device> handoffs, Request request) {
        Device primary = placement.primaries().get(slot);
        for (Device device = primary; device != null; device = handoffs.get()) {
            Response response = nodes.call(Target.of(device, placement.partition()), request);
            if (response.status() < 500) {
                onAnswer.accept(response);
                return new Answer(slot, response, device.equals(primary));
            }
        }
        return new Answer(slot, Response.of(503), false);
    }

    private static Response agreed(List<Answer> answers, int quorum) {
        List<Answer> counted = answers.stream().filter(Answer::counts).toList();
        return pick(
                counted,
                Quorum.agreed(
                                counted.stream()
                                        .map(answer -> answer.response.status())
                                        .toList(),
                                quorum)
                        .orElse(0));
    }

    /** An answer with this status, or else 503. */
    private static Response pick(List<Answer> answers, int status) {
        return answers.stream()
                .map(Answer::response)
                .filter(response -> response.status() == status)
                .findFirst()
                .orElseGet(() -> Response.of(503))
                .header(Http.CONNECTION, null);
    }
}
