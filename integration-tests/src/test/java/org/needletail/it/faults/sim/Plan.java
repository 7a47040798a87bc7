package org.needletail.it.faults.sim;

import static org.needletail.it.faults.Blueprint.CONTAINERS;
import static org.needletail.it.faults.Blueprint.DEVICES;
import static org.needletail.it.faults.Blueprint.NODES;
import static org.needletail.it.faults.Blueprint.PROXIES;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.needletail.it.faults.Blueprint;
import org.needletail.it.faults.Operation;
import org.needletail.it.faults.S3Writer;
import org.needletail.it.faults.disk.DiskState;

/**
 * The operations and faults of one seed. Anything may crash or be cut off at any time, but between two healings at most
 * one device loses data or its place in the rings: that is what every quorum here tolerates.
 */
final class Plan {
    static final Duration MAX_SKEW = Duration.ofSeconds(5);

    private static final List<String> OTHER_DAEMONS =
            List.of("object-auditor", "container-updater", "account-replicator");
    private static final List<Integer> HOSTS =
            Stream.concat(NODES.stream(), PROXIES.stream()).toList();
    private static final int ROUNDS = 6;
    private static final int DAY_MILLIS = 86_400_000;

    /** How the nodes store objects. */
    enum Format {
        SWIFT,
        NEEDLETAIL,
        /** Each start of a host picks one, and the converter runs beside all else. */
        CHANGING
    }

    Format format = Format.SWIFT;

    final List<Step> steps = new ArrayList<>();

    /** Every other seed has a cluster without them, as one taken over from Swift is. */
    final boolean lifepoints;

    /** Whether the policies have strong consistency.  */
    final boolean strong;

    /** How far the second proxy's clock is ahead. */
    final Duration proxySkew;

    /** The daemons that heal, in the order that they take turns. */
    final List<String> repair = new ArrayList<>(
            List.of("object-replicator", "object-reconstructor", "object-updater", "container-replicator"));

    private final Random random;
    private final List<String> names;
    /** With strong consistency, each seed also has one of the {@link Blueprint#FEATURES}. */
    private final List<String> allNames = new ArrayList<>();

    private final int lifepointPercent;
    private int operations;
    private Step loss;

    /** Just these steps. */
    Plan(List<Step> script, boolean strong) {
        this(strong ? 1 : 0, strong);
        steps.clear();
        steps.addAll(script);
    }

    Plan(long seed) {
        this(seed, false);
    }

    Plan(long seed, boolean strong) {
        this.strong = strong;
        random = new Random(new SplittableRandom(seed).nextLong());
        lifepoints = seed % 2 == 0;
        proxySkew = Duration.ofMillis(one(
                !strong
                        ? List.of(0, 0, 0, 30, -30, 2000)
                        : lifepoints ? List.of(0) : List.of(30, -2000, DAY_MILLIS, -DAY_MILLIS)));
        lifepointPercent = lifepoints ? one(List.of(0, 25, 60)) : 0;
        if (lifepointPercent > 0) {
            repair.addFirst("health-processor");
        }
        if (strong) {
            repair.add("account-replicator");
        }
        int each = strong ? 1 : 1 + random.nextInt(3);
        names = CONTAINERS.stream()
                .flatMap(container -> IntStream.range(0, each).mapToObj(i -> container + "/o" + i))
                .toList();
        allNames.addAll(names);
        if (strong) {
            allNames.add(one(Blueprint.FEATURES) + "/o0");
        }
        // Each seed leaves some kinds of fault out, and so goes deeper with the others.
        List<Runnable> faults = some(
                List.<Runnable>of(
                        this::crash,
                        this::crash,
                        this::badLinks,
                        this::badLinks,
                        this::badDisks,
                        this::badDisks,
                        this::lose,
                        this::skew),
                2 + random.nextInt(7));
        steps.add(new Step.Work(
                names.stream()
                        .map(name ->
                                new Step.Call(PROXIES.getFirst(), Operation.put(random, ++operations, name, false)))
                        .toList(),
                List.of()));
        for (int round = 0; round < ROUNDS; round++) {
            for (int count = 1 + random.nextInt(2); count > 0; count--) {
                one(faults).run();
            }
            work();
            rest();
        }
        inspect();
        heal();
    }

    Plan in(Format other) {
        format = other;
        return this;
    }

    /** That of the S3 clients, if this seed has any. */
    Optional<String> bucket() {
        return allNames.stream()
                .filter(S3Writer::writesTo)
                .map(name -> name.split("/", 2)[0])
                .findAny();
    }

    private void work() {
        List<Step.Call> calls = new ArrayList<>();
        for (int count = random.nextInt(strong ? 10 : 6); count > 0; count--) {
            calls.add(new Step.Call(
                    one(PROXIES),
                    strong
                            ? Operation.randomOrConditional(random, ++operations, one(allNames), lifepointPercent)
                            : Operation.random(random, ++operations, one(names), lifepointPercent)));
        }
        List<Step.Pass> passes = new ArrayList<>();
        for (String daemon :
                some(random.nextInt(8) == 0 ? OTHER_DAEMONS : repair, calls.isEmpty() ? 3 : random.nextInt(3))) {
            some(NODES, 1 + random.nextInt(NODES.size())).forEach(node -> passes.add(new Step.Pass(node, daemon)));
        }
        if (bucket().isPresent()) {
            PROXIES.forEach(proxy -> passes.add(new Step.Pass(proxy, "part-collector")));
        }
        steps.add(new Step.Work(calls, passes, strong && random.nextInt(4) == 0 ? List.of(++operations) : List.of()));
    }

    private void rest() {
        if (lifepointPercent > 0 && random.nextInt(3) == 0) {
            steps.add(new Step.Skip(Duration.ofSeconds(20)));
        }
        int roll = random.nextInt(100);
        if (roll < 5) {
            heal();
        } else if (roll < 25) {
            inspect();
        } else if (roll < 80) {
            steps.add(new Step.Mend());
        }
    }

    private void crash() {
        List<Integer> hosts = random.nextInt(8) == 0 ? NODES : some(HOSTS, 1 + random.nextInt(2));
        int witness = NODES.contains(hosts.getFirst()) ? hosts.getFirst() : one(NODES);
        steps.add(new Step.Crash(hosts, one(List.of(Step.Death.values())), witness, diskSteps()));
    }

    private void badLinks() {
        List<Integer> side = some(HOSTS, 1 + random.nextInt(2));
        List<Integer> rest = HOSTS.stream().filter(host -> !side.contains(host)).toList();
        Link.State state = random.nextInt(3) == 0 ? Link.State.STALLED : Link.State.CUT;
        int after = random.nextBoolean() ? 0 : random.nextInt(16);
        steps.add(
                random.nextBoolean()
                        ? new Step.BadLinks(side, rest, true, state, after)
                        : new Step.BadLinks(
                                some(HOSTS, 1 + random.nextInt(5)),
                                some(NODES, 1 + random.nextInt(2)),
                                false,
                                state,
                                after));
    }

    private void badDisks() {
        DiskState condition = one(List.of(
                DiskState.SLOW,
                DiskState.FULL,
                DiskState.FULL,
                DiskState.UNSYNCABLE,
                DiskState.READ_ONLY,
                DiskState.DEAD));
        steps.add(new Step.BadDisks(
                some(DEVICES, 1 + random.nextInt(5)), condition, random.nextBoolean() ? 0 : diskSteps()));
    }

    /** A PUT is about 20 of them on each of its devices. */
    private int diskSteps() {
        return random.nextInt(one(List.of(20, 60, 150)));
    }

    private void lose() {
        if (loss == null) {
            String device = one(DEVICES);
            Step chosen = one(List.of(
                    new Step.Rot(device, random.nextLong()),
                    new Step.ReplaceDisk(device),
                    new Step.Reweigh(device, one(List.of(0, 200)))));
            if (chosen instanceof Step.Reweigh) {
                inspect();
            }
            loss = chosen;
            steps.add(loss);
        }
    }

    private void skew() {
        steps.add(new Step.Skew(
                one(NODES), Duration.ofMillis(random.nextLong(-MAX_SKEW.toMillis(), MAX_SKEW.toMillis()))));
    }

    private void inspect() {
        if (random.nextBoolean()) {
            steps.add(new Step.Crash(NODES, Step.Death.POWER_CUT_FORGETS_ALL, NODES.getFirst(), 0));
        }
        steps.add(new Step.Mend());
        // New rings have other handoffs, so what is on the old ones is out of sight until it is repaired.
        if (!(loss instanceof Step.Reweigh)) {
            steps.add(new Step.Inspect(some(DEVICES, loss == null ? 1 : 0)));
        }
    }

    private void heal() {
        steps.add(new Step.Mend());
        steps.add(new Step.Heal());
        loss = null;
    }

    private <T> T one(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    private <T> List<T> some(List<T> choices, int count) {
        List<T> shuffled = new ArrayList<>(choices);
        Collections.shuffle(shuffled, random);
        return List.copyOf(shuffled.subList(0, count));
    }
}
