package org.needletail.it.faults.sim;

import java.time.Duration;
import java.util.List;
import org.needletail.it.faults.Operation;
import org.needletail.it.faults.disk.DiskState;

/** One step of a {@link Plan}. A fault waits for its moment in the next {@link Work}, and lasts until {@link Mend}. */
sealed interface Step {
    /** Requests, by the proxy that each goes to, and passes of daemons. All run at once. */
    record Work(List<Call> calls, List<Pass> passes, List<Integer> containerRaces) implements Step {
        Work(List<Call> calls, List<Pass> passes) {
            this(calls, passes, List.of());
        }
    }

    record Call(int proxy, Operation operation) {}

    record Pass(int node, String daemon) {}

    /** What a crash does to the writes that were not synced. */
    enum Death {
        KILL,
        POWER_CUT_FORGETS_ALL,
        POWER_CUT_FORGETS_SOME
    }

    /** The hosts die at once, when {@code witness} has made so many more writes and syncs. */
    record Crash(List<Integer> hosts, Death death, int witness, int after) implements Step {}

    /** Every link from the first hosts to the second changes after so many more messages, and those back if it is a split. */
    record BadLinks(List<Integer> from, List<Integer> to, boolean split, Link.State state, int after) implements Step {}

    record BadDisks(List<String> devices, DiskState condition, int after) implements Step {}

    /** Flips bits in the bytes or metadata of some of the device's objects. */
    record Rot(String device, long seed) implements Step {}

    record ReplaceDisk(String device) implements Step {}

    record Reweigh(String device, int weight) implements Step {}

    record Skew(int node, Duration ahead) implements Step {}

    record Skip(Duration time) implements Step {}

    /** Ends all faults, and starts the hosts that are down. Nothing is repaired. */
    record Mend() implements Step {}

    /** Reads everything, with these devices dead. */
    record Inspect(List<String> without) implements Step {}

    /** Runs the daemons until every checker is content. */
    record Heal() implements Step {}
}
