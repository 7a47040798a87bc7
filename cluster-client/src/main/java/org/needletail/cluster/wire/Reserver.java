package org.needletail.cluster.wire;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.BitSet;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import org.needletail.cluster.Placement;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Timestamp;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.Response;

/**
 * Reserves a write's timestamp on a quorum of the primaries, before anything of the write is stored. For a conditional
 * write this is Paxos's first phase, with the timestamp as the ballot: each node promises that no version between the base and
 * that timestamp will count.
 *
 * @param write the headers of the write, by which each node also judges whether protection forbids it
 */
public record Reserver(NodeClient nodes, Placement placement, String method, Headers write) {
    public static final String RESERVE = "RESERVE";
    public static final String RELEASE = "RELEASE";
    /**
     * For so long a reservation keeps others waiting. After that its writer is taken for dead. It decides who waits, and
     * never what is safe.
     */
    public static final Duration LEASE = Duration.ofSeconds(2);
    /** A node's answer while another write's reservation is within its lease. */
    public static final int BUSY = 423;

    private static final int MAX_PAUSE_MILLIS = 200;

    /** The primaries that have granted the reservation with this id, by position. */
    public record Grant(String id, BitSet slots) {}

    /**
     * Throws {@link StoreException.Stale} if the timestamp will not do, and {@link StoreException.Conflict} if a conditional
     * write has lost.
     */
    public Grant reserve() throws IOException {
        long deadline = System.nanoTime() + LEASE.multipliedBy(2).toNanos();
        for (int round = 0; ; round++) {
            // A new id for each round, or a release that is slow on its way could undo a later grant.
            String id = UUID.randomUUID().toString();
            Ballot ballot = ask(RESERVE, id);
            if (ballot.isQuorum(status -> status == 204)) {
                return new Grant(id, ballot.slots(status -> status == 204));
            }
            release(id);
            throwUnlessBusy(ballot);
            if (System.nanoTime() - deadline > 0) {
                throw write.has(Backend.BASE)
                        ? new StoreException.Conflict()
                        : new StoreException.Unavailable("Other writes keep the object busy.");
            }
            backOff(round);
        }
    }

    /** Only for a write of which no node can ever store anything. */
    public void release(String id) throws InterruptedIOException {
        var _ = ask(RELEASE, id);
    }

    private static void throwUnlessBusy(Ballot ballot) throws IOException {
        // The node is an older one. The layer above has heard of that by now, and begins again without order.
        if (ballot.has(405)) {
            throw new StoreException.Stale(Timestamp.ZERO);
        }
        ballot.requireHeard();
        if (ballot.has(412)) {
            throw new StoreException.Conflict();
        }
        Optional<Timestamp> floor = ballot.floor();
        if (floor.isPresent()) {
            throw new StoreException.Stale(
                    floor.get(),
                    ballot.bySlot().values().stream()
                            .anyMatch(answer -> answer.headers().has(Backend.STAY_LOW)));
        }
        for (Response refusal :
                ballot.answers(status -> status / 100 == 4 && status != BUSY).toList()) {
            Refusals.requireSuccess(refusal);
        }
    }

    private Ballot ask(String step, String id) throws InterruptedIOException {
        return Ballot.ask(
                nodes,
                placement,
                _ -> true,
                step,
                write.copy().set(Backend.RESERVATION, id).set(Backend.INTENT, method),
                Ballot::isHeard);
    }

    /** For a random time that grows with each round, so that rivals fall out of step. */
    public static void backOff(int round) throws InterruptedIOException {
        pause(1 + ThreadLocalRandom.current().nextInt(Math.min(MAX_PAUSE_MILLIS, 8 << Math.min(round, 8))));
    }

    public static void pause(long millis) throws InterruptedIOException {
        try {
            Thread.sleep(millis);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }
}
