package org.needletail.cluster.download;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.Target;
import org.needletail.node.server.Backend;
import org.needletail.node.tasks.Fanout;
import org.needletail.ring.Device;
import org.needletail.transport.Endpoint;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Asks nodes for one object, as few as will do, until the tally is content or nobody is left to ask. */
final class HedgedRead implements AutoCloseable {
    private final Subject subject;
    private final ReadTally tally;
    private final @Nullable String range;
    private final Set<Integer> shunned;
    private final Deque<Device> primaries;
    private final Placement.Handoffs handoffs;
    private final Fanout<Heard> calls = new Fanout<>(heard -> heard.answer.close());
    private final ReadQuorum quorum;

    /** The vote is null if the device did not say, or was asked for a certain version. */
    private record Heard(NodeAnswer answer, ReadQuorum.@Nullable Vote vote) {}

    private final List<NodeAnswer> answers = new ArrayList<>();
    /** They count only once the quorum agrees. */
    private final List<NodeAnswer> expiries = new ArrayList<>(0);

    private final Map<Integer, Integer> timesAsked = new HashMap<>();
    private final Set<Integer> waitingFor = new HashSet<>();

    /** Of those, the ones that are not yet overdue, and whether each was asked for a body. */
    private final Map<Integer, Boolean> expected = new HashMap<>();

    /**
     * The object that is being read.
     *
     * @param headers what every request for it carries
     * @param lostSlot the primary whose archive is being rebuilt, and which is asked last; -1 for none
     */
    record Subject(NodeClient nodes, Placement placement, Redundancy redundancy, Headers headers, int lostSlot) {
        /** What is read for repair travels by the ring's replication addresses. */
        Target target(Device device) {
            return headers.isTrue(Backend.REPLICATION)
                    ? Target.forReplication(device, placement.partition())
                    : Target.of(device, placement.partition());
        }
    }

    /**
     * Prepares a search.
     *
     * @param range a {@code Range} header for the stored bytes, or null for all
     * @param shunned the ids of devices not to ask
     */
    HedgedRead(Subject subject, ReadTally.Goal goal, @Nullable String range, Set<Integer> shunned) {
        this.subject = subject;
        this.tally = new ReadTally(subject.redundancy, subject.placement.primaries(), goal);
        this.quorum = new ReadQuorum(
                subject.placement.primaries(), subject.headers.has(Backend.ORDERED) && goal.pinned() == null);
        this.range = range;
        this.shunned = shunned;
        this.handoffs = subject.placement.handoffs();
        List<Device> order = new ArrayList<>();
        List<Device> all = subject.placement.primaries();
        // Data fragments come first in a ring, and need no decoding. Replicas share the load.
        IntPredicate unpromising = slot -> goal.held().get(slot) || slot == subject.lostSlot;
        for (IntPredicate turn : List.of(unpromising.negate(), unpromising)) {
            IntStream.range(0, all.size()).filter(turn).forEach(slot -> order.add(all.get(slot)));
        }
        if (subject.redundancy.codec() == null) {
            Collections.shuffle(order, ThreadLocalRandom.current());
        }
        this.primaries = new ArrayDeque<>(order);
    }

    /** With {@code everyone}, it hears every primary and handoff out. */
    ReadTally run(boolean everyone) throws IOException {
        while (everyone || !tally.canServe() || witnessesShort() > 0) {
            // Before an object is called absent, it is looked for everywhere that a write may have gone.
            boolean lookEverywhere = everyone || (tally.version() == null && witnessesShort() == 0);
            askUpTo(lookEverywhere ? Integer.MAX_VALUE : Math.max(witnessesShort(), tally.bodiesShort()));
            if (calls.pending() == 0) {
                break;
            }
            Heard heard = expected.isEmpty()
                    ? calls.next()
                    : calls.nextBefore(
                            System.nanoTime() + subject.nodes.askSpareAfter().toNanos());
            if (heard == null) {
                // They may still answer, but no longer stand in the way of asking spares.
                expected.clear();
                putOffNeighbours();
            } else {
                NodeAnswer answer = heard.answer;
                if (quorum.isNeeded()) {
                    quorum.add(answer.device(), heard.vote);
                }
                waitingFor.remove(answer.device().id());
                expected.remove(answer.device().id());
                answers.add(answer);
                weigh(answer);
            }
        }
        return tally;
    }

    private void weigh(NodeAnswer answer) {
        if (quorum.isNeeded() && answer instanceof NodeAnswer.Expired) {
            expiries.add(answer);
        } else {
            tally.add(answer);
        }
        if (!expiries.isEmpty() && quorum.hasExpired()) {
            expiries.forEach(tally::add);
            expiries.clear();
        }
    }

    private int witnessesShort() {
        return Math.max(tally.witnessesShort(), quorum.shortfall());
    }

    ReadQuorum quorum() {
        return quorum;
    }

    /** A silent device often means a silent server, so spares are asked elsewhere first. */
    private void putOffNeighbours() {
        Set<Endpoint> silent = subject.placement.primaries().stream()
                .filter(device -> waitingFor.contains(device.id()))
                .map(device -> subject.target(device).server())
                .collect(Collectors.toSet());
        List<Device> neighbours = primaries.stream()
                .filter(device -> silent.contains(subject.target(device).server()))
                .toList();
        primaries.removeAll(neighbours);
        primaries.addAll(neighbours);
    }

    private void askUpTo(int wanted) {
        int bodiesWanted = tally.bodiesShort() - Collections.frequency(expected.values(), true);
        while (expected.size() < wanted || bodiesWanted > 0) {
            Device device = nextDevice();
            if (device == null) {
                return;
            }
            ask(device, bodiesWanted > 0);
            bodiesWanted--;
        }
    }

    private @Nullable Device nextDevice() {
        for (Device primary = primaries.poll(); primary != null; primary = primaries.poll()) {
            if (mayAsk(primary)) {
                return primary;
            }
        }
        Device next = tally.worthAskingAgain().stream()
                .filter(this::mayAsk)
                .findFirst()
                .orElseGet(handoffs::next);
        while (next != null && !mayAsk(next)) {
            next = handoffs.next();
        }
        return next;
    }

    private boolean mayAsk(Device device) {
        return !shunned.contains(device.id())
                && !waitingFor.contains(device.id())
                && timesAsked.getOrDefault(device.id(), 0) <= subject.redundancy.copies();
    }

    private void ask(Device device, boolean forBody) {
        boolean erasureCoded = subject.redundancy.codec() != null;
        Headers headers = subject.headers.copy().set(Http.RANGE, forBody ? range : null);
        headers.set(Backend.READER_CHECKS, forBody && erasureCoded ? "yes" : null);
        ObjectVersion version = tally.version();
        // Nearly always a node's durable archive is the one that is wanted, so it is named only in a second request.
        if (erasureCoded && version != null && timesAsked.containsKey(device.id())) {
            headers.set(Backend.FRAGMENT_PREFERENCES, version.anyArchiveBut(tally.indexes()));
        }
        Request request =
                Request.of(forBody ? "GET" : "HEAD", subject.placement.path()).withHeaders(headers);
        Target target = subject.target(device);
        timesAsked.merge(device.id(), 1, Integer::sum);
        waitingFor.add(device.id());
        expected.put(device.id(), forBody);
        calls.start(() -> {
            Response response = subject.nodes.ask(target, request);
            NodeAnswer answer = NodeAnswer.from(device, request, response, erasureCoded);
            boolean votes = quorum.isNeeded()
                    && !(answer instanceof NodeAnswer.Failed)
                    && !headers.has(Backend.FRAGMENT_PREFERENCES);
            return new Heard(answer, votes ? ReadQuorum.Vote.of(response.headers()) : null);
        });
    }

    /** Moves the bodies that are worth reading to the caller, beside those that it already has. */
    void handOver(Map<Integer, CopyStream> streams) {
        BitSet useful = subject.redundancy.sources(tally.indexes());
        for (NodeAnswer.Found copy : tally.copies()) {
            CopyStream body = copy.body();
            if (body != null && useful.get(copy.index()) && streams.putIfAbsent(copy.index(), body) == null) {
                answers.remove(copy);
            }
        }
    }

    @Override
    public void close() {
        calls.close();
        answers.forEach(NodeAnswer::close);
    }
}
