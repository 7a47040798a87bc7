package org.needletail.it.faults.check;

import java.time.Instant;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;

/**
 * Searches for one order of the calls on one object that respects real time, and in which each answer is right. It follows Wing and Gong, with Lowe's memory of the states that have been tried.
 *
 */
public final class Linearizability {
    public static final int ABSENT = 0;

    /** For {@link Call#result}: it leaves the object as it is. */
    public static final IntUnaryOperator UNCHANGED = state -> state;

    /**
     * One request.
     *
     * @param ended null if its outcome is unknown: it may take effect at any later time, or never
     * @param requires what the state must be at its moment
     */
    public record Call(
            Object what,
            Instant began,
            Instant ended,
            IntPredicate requires,
            IntUnaryOperator result,
            boolean overwrites) {
        /** A write that leaves this state, whatever was there. */
        public Call(Object what, Instant began, Instant ended, IntPredicate requires, int result) {
            this(what, began, ended, requires, _ -> result, ANY.equals(requires));
        }

        public Call(Object what, Instant began, Instant ended, IntPredicate requires, IntUnaryOperator result) {
            this(what, began, ended, requires, result, false);
        }
    }

    private record Position(BitSet done, int state) {}

    private final List<Call> calls;
    private final Set<Position> tried = new HashSet<>();
    private Call furthest;
    private int depth = -1;

    private Linearizability(List<Call> calls) {
        // Those of unknown outcome last, so that they are used only where they are needed.
        this.calls = calls.stream()
                .sorted(Comparator.comparing(Call::ended, Comparator.nullsLast(Comparator.naturalOrder())))
                .toList();
    }

    /** Empty if there is such an order. Else the call that no order got past. */
    public static Optional<Call> obstacle(List<Call> calls) {
        var search = new Linearizability(calls);
        return search.from(new BitSet(), ABSENT, false) ? Optional.empty() : Optional.of(search.furthest);
    }

    private boolean from(BitSet done, int state, boolean afterUnknown) {
        int first = done.nextClearBit(0);
        if (first == calls.size() || calls.get(first).ended == null) {
            return true;
        }
        if (!tried.add(new Position(done, afterUnknown ? ~state : state))) {
            return false;
        }
        if (first > depth) {
            depth = first;
            furthest = calls.get(first);
        }
        for (int i = first; i < calls.size(); i = done.nextClearBit(i + 1)) {
            Call call = calls.get(i);
            boolean isUnknown = call.ended == null;
            // A write of unknown outcome is of use only to a call that depends on it.
            boolean wastes = afterUnknown && call.overwrites;
            if (!wastes && !call.began.isAfter(calls.get(first).ended) && call.requires.test(state)) {
                var next = (BitSet) done.clone();
                next.set(i);
                if (from(next, call.result.applyAsInt(state), isUnknown)) {
                    return true;
                }
            }
        }
        return false;
    }

    /** What an unconditional write requires. */
    public static final IntPredicate ANY = _ -> true;
}
