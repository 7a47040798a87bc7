package org.needletail.cluster.wire;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.IntPredicate;
import org.needletail.cluster.Placement;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Timestamp;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.Response;

/**
 * A PUT, POST or DELETE of a container or an account, with strong consistency. First a quorum of the primaries says that it
 * would take the write, so that one which is refused has changed nothing. Then it is made, and answered once no other
 * proxy can have the old settings.
 */
public record OrderedListingWrite(NodeClient nodes, Placement placement, String method, Headers write) {
    /** Ours: 204 if the replica would take the write, and otherwise what it would answer. */
    public static final String PREPARE = "PREPARE";
    /** The answer to that for a container whose policy is eventually consistent. */
    public static final int UNORDERED = 200;
    /** A prepared write holds others back for so long. A delete that takes longer to prepare, or to arrive, is not made. */
    public static final Duration PATIENCE = Duration.ofSeconds(2);

    private static final int MAX_RESTAMPS = 12;

    /** The answer, in memory. Empty if the write is to be made as in Swift. */
    public Optional<Response> send(Timestamp first) throws IOException {
        long deadline = System.nanoTime() + PATIENCE.multipliedBy(3).toNanos();
        Timestamp timestamp = first;
        for (int round = 0, restamps = 0; System.nanoTime() - deadline < 0 && restamps < MAX_RESTAMPS; round++) {
            Headers headers = write.copy()
                    .set(Backend.TIMESTAMP, timestamp.internal())
                    .set(Backend.ORDERED, "true")
                    .set(Backend.INTENT, method)
                    .set(Backend.RESERVATION, UUID.randomUUID().toString());
            long began = System.nanoTime();
            Ballot prepared = Ballot.ask(nodes, placement, _ -> true, PREPARE, headers, Ballot::isHeard);
            boolean isUnordered = prepared.has(405) || prepared.has(UNORDERED);
            if (!isUnordered
                    && !prepared.has(409)
                    && prepared.isQuorum(status -> status == 204)
                    && System.nanoTime() - began < PATIENCE.toNanos()) {
                Optional<Response> answer = commit(prepared, headers);
                if (answer.isPresent()) {
                    return answer;
                }
                continue;
            }
            release(prepared, headers);
            if (isUnordered) {
                return Optional.empty();
            }
            prepared.requireHeard();
            Optional<Response> refusal = prepared.answers(status -> status / 100 == 4 && status != Reserver.BUSY)
                    .findFirst();
            if (prepared.floor().isPresent()) {
                timestamp = Timestamp.max(prepared.floor().get(), timestamp).overtake(restamps++);
            } else if (refusal.isPresent()) {
                return refusal;
            } else {
                Reserver.backOff(round);
            }
        }
        throw new StoreException.Unavailable(
                "Another change is under way, or was cut short and waits for a replica that is down.");
    }

    /** A replica that has not answered may agree yet, so it is told too. */
    private void release(Ballot prepared, Headers headers) throws InterruptedIOException {
        List<Integer> agreed =
                prepared.slots(status -> status == 204).stream().boxed().toList();
        BitSet refused = prepared.slots(status -> status != 204 && status < 500);
        var _ = Ballot.ask(
                nodes,
                placement,
                slot -> !refused.get(slot),
                Reserver.RELEASE,
                headers,
                so -> so.bySlot().keySet().containsAll(agreed));
    }

    /** Empty if a PUT was too late to undo a delete that came meanwhile. */
    private Optional<Response> commit(Ballot prepared, Headers headers) throws IOException {
        IntPredicate isSuccess = status -> status / 100 == 2;
        Ballot made = Ballot.ask(
                nodes,
                placement,
                prepared.slots(isSuccess)::get,
                method,
                headers.set(
                        Backend.SOME_UNHEARD,
                        prepared.slots(isSuccess).cardinality()
                                        < placement.primaries().size()
                                ? "true"
                                : null),
                ballot -> ballot.isQuorum(isSuccess));
        if (made.isQuorum(isSuccess)) {
            Reserver.pause(made.answers(isSuccess)
                    .mapToLong(answer ->
                            answer.headers().number(Backend.LEASE_LEFT).orElse(0))
                    .max()
                    .orElse(0));
            return made.answers(isSuccess).max(Comparator.comparingInt(Response::status));
        }
        if (made.isQuorum(status -> status == 404)) {
            return made.answers(status -> status == 404).findFirst();
        }
        if (method.equals("PUT") && made.has(409)) {
            return Optional.empty();
        }
        throw made.votes().tooFew(made.slots(isSuccess), "took the change");
    }
}
