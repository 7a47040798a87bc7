package org.needletail.cluster;

import java.io.IOException;
import java.util.List;
import java.util.OptionalInt;
import org.needletail.ring.Device;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Sends a request without a body to every replica of something, with a handoff for each primary that fails. */
public final class Broadcast {
    private final NodeClient nodes;

    /** One replica's answer, which is in memory. */
    private record Answer(Response response, boolean fromPrimary) {
        /** A handoff's 404 proves nothing, unless it also tells of a tombstone that the handoff has stored. */
        boolean counts(String method) {
            return fromPrimary
                    || response.status() != 404
                    || (method.equals("DELETE") && response.headers().has(Backend.CHANGED_AT));
        }
    }

    public Broadcast(NodeClient nodes) {
        this.nodes = nodes;
    }

    /** One copy of the headers for each primary, for the caller to add to. */
    public static List<Headers> headersFor(Placement placement, Headers shared) {
        return placement.primaries().stream().map(_ -> shared.copy()).toList();
    }

    /** The answer that a quorum agrees on, or 503. It is in memory. */
    public Response send(String method, Placement placement, List<Headers> headers, int quorum) throws IOException {
        List<Response> answers = gather(method, placement, headers, quorum);
        return pick(answers, Quorum.agreed(statuses(answers), quorum));
    }

    /** Deletes an object. A node answers 404 if it had nothing, but stores the tombstone all the same. */
    public Response sendTombstone(Placement placement, List<Headers> headers, int quorum) throws IOException {
        List<Response> answers = gather("DELETE", placement, headers, quorum);
        List<Integer> statuses = statuses(answers);
        long stored = statuses.stream()
                .filter(status -> status == 204 || status == 404)
                .count();
        if (stored < quorum || !statuses.contains(204)) {
            return pick(answers, Quorum.agreed(statuses, quorum));
        }
        // The object was there, unless those that had it had only missed an earlier delete.
        boolean alreadyGone =
                answers.stream().filter(answer -> answer.status() == 404).count() >= quorum
                        && statuses.stream().filter(status -> status == 204).count() < quorum;
        return pick(answers, OptionalInt.of(alreadyGone ? 404 : 204));
    }

    private List<Response> gather(String method, Placement placement, List<Headers> headers, int quorum)
            throws IOException {
        Placement.Handoffs handoffs = placement.handoffs();
        try (var calls = new Fanout<Answer>(_ -> {})) {
            for (int i = 0; i < headers.size(); i++) {
                Request request = Request.of(method, placement.path()).withHeaders(headers.get(i));
                Device primary = placement.primaries().get(i);
                calls.start(() -> callUntilAnswered(primary, handoffs, placement.partition(), request));
            }
            // Only successes end the wait early: a refusal may still be outvoted.
            return calls
                    .gather(
                            so -> so.stream()
                                            .filter(answer -> answer.response.isSuccess())
                                            .count()
                                    >= quorum,
                            nodes.afterQuorum())
                    .stream()
                    .filter(answer -> answer.counts(method))
                    .map(Answer::response)
                    .toList();
        }
    }

    private Answer callUntilAnswered(Device primary, Placement.Handoffs handoffs, int partition, Request request) {
        for (Device device = primary; device != null; device = handoffs.next()) {
            Response response = nodes.call(Target.of(device, partition), request);
            if (response.status() < 500) {
                return new Answer(response, device.equals(primary));
            }
        }
        return new Answer(Response.of(503), false);
    }

    private static List<Integer> statuses(List<Response> answers) {
        return answers.stream().map(Response::status).toList();
    }

    private static Response pick(List<Response> answers, OptionalInt status) {
        Response chosen = answers.stream()
                .filter(answer -> answer.status() == status.orElse(0))
                .findFirst()
                .orElseGet(() -> Response.of(503));
        chosen.headers().remove(Http.CONNECTION);
        return chosen;
    }
}
