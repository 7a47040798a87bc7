package org.needletail.cluster.wire;

import java.io.InterruptedIOException;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.needletail.cluster.Placement;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Timestamp;
import org.needletail.node.server.Backend;
import org.needletail.node.tasks.Fanout;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** The answers of a partition's primaries to one request without a body. */
public record Ballot(Votes votes, Map<Integer, Response> bySlot) {
    private record Reply(int slot, Response answer) {}

    /** Asks these primaries until there are enough answers, and then waits briefly for the rest. */
    public static Ballot ask(
            NodeClient nodes,
            Placement placement,
            IntPredicate slots,
            String method,
            Headers headers,
            Predicate<Ballot> isEnough)
            throws InterruptedIOException {
        try (var calls = new Fanout<Reply>(_ -> {})) {
            IntStream.range(0, placement.primaries().size())
                    .filter(slots)
                    .forEach(slot -> calls.start(() -> new Reply(
                            slot,
                            nodes.call(
                                    Target.of(placement.primaries().get(slot), placement.partition()),
                                    Request.of(method, placement.path())
                                            .withHeaders(headers.copy().set(Http.CONTENT_LENGTH, 0))))));
            return of(placement, calls.gather(replies -> isEnough.test(of(placement, replies)), nodes.afterQuorum()));
        }
    }

    private static Ballot of(Placement placement, List<Reply> replies) {
        var ballot = new Ballot(new Votes(placement.primaries()), new TreeMap<>());
        for (Reply reply : replies) {
            ballot.votes.add(reply.slot, reply.answer.headers());
            ballot.bySlot.put(reply.slot, reply.answer);
        }
        return ballot;
    }

    public BitSet slots(IntPredicate status) {
        var slots = new BitSet();
        bySlot.forEach((slot, answer) -> slots.set(slot, status.test(answer.status())));
        return slots;
    }

    public boolean isQuorum(IntPredicate status) {
        return votes.isQuorum(slots(status));
    }

    public Stream<Response> answers(IntPredicate status) {
        return bySlot.values().stream().filter(answer -> status.test(answer.status()));
    }

    public boolean has(int status) {
        return answers(each -> each == status).findAny().isPresent();
    }

    /** Whether a quorum has said yes or no. */
    public boolean isHeard() {
        return isQuorum(status -> status < 500);
    }

    public void requireHeard() throws StoreException {
        if (!isHeard()) {
            throw votes.tooFew(slots(status -> status < 500), "answered");
        }
    }

    /** The highest timestamp that a node has asked the write to pass. */
    public Optional<Timestamp> floor() {
        return answers(status -> status == 409)
                .flatMap(answer -> answer.headers().timestamp(Backend.FLOOR).stream())
                .max(Comparator.naturalOrder());
    }
}
