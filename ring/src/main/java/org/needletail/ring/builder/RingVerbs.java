package org.needletail.ring.builder;

import static org.needletail.ring.builder.Workspace.decimal;

import java.io.IOException;
import java.util.List;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The verbs that make, check and write the ring. */
final class RingVerbs {
    /** In points of balance or dispersion: a smaller gain is not worth sending a new ring to every node. */
    private static final double WORTHWHILE = 1;

    private static final double NOTABLE_IMBALANCE = 5;

    private RingVerbs() {}

    static ExitStatus rebalance(Workspace workspace, Arguments arguments) throws IOException {
        long seed = seed(arguments);
        RingBuilder builder = workspace.load();
        BuilderState state = builder.state();
        boolean devicesChanged = state.devicesChanged;
        int oldDevices = state.roster.all().size();
        int oldSize = state.table.size();
        double oldBalance = builder.balance().worst();
        OptionalDouble oldDispersion = state.dispersion;
        List<Double> oldFigures = devicesChanged ? List.of() : prefixFigures(builder);

        int moved = builder.rebalance(seed);
        double balance = builder.balance().worst();
        double dispersion = state.dispersion.orElseThrow();
        if (arguments.has(Option.DEBUG)) {
            workspace.say("Seed " + seed + " takes balance from " + decimal(oldBalance, 6) + " to "
                    + decimal(balance, 6) + " in " + moved + " moves.");
        }
        if (!arguments.has(Option.FORCE)) {
            if (moved == 0 && oldDevices == state.roster.all().size() && oldSize == state.table.size()) {
                workspace.say("No partitions could be reassigned. " + whyNothingMoved(builder));
                return ExitStatus.WARNING;
            }
            boolean worthwhile = devicesChanged
                    || Math.abs(oldBalance - balance) >= WORTHWHILE
                    || oldBalance == Balance.UNDRAINED
                    || Math.abs(oldDispersion.orElse(Double.MAX_VALUE) - dispersion) >= WORTHWHILE
                    || differNotably(oldFigures, prefixFigures(builder));
            if (!worthwhile) {
                workspace.say(
                        "Not saved: neither balance nor dispersion changes by 1%. Add --force to save it anyway.");
                return ExitStatus.WARNING;
            }
        }
        builder.validate();
        // The builder goes first: `write_ring` can make the ring from it, but nothing restores a builder from a ring.
        workspace.saveWithBackup(builder);
        workspace.publish(builder.ring());
        workspace.say("Reassigned " + moved + " (" + decimal(100.0 * moved / state.partitions(), 2)
                + "%) partitions. Balance is now " + decimal(balance, 2) + ".  Dispersion is now "
                + decimal(dispersion, 2));
        return advise(workspace, state, balance, dispersion);
    }

    static ExitStatus validate(Workspace workspace, Arguments arguments) {
        arguments.words(0, 0);
        workspace.load().validate();
        return ExitStatus.SUCCESS;
    }

    static ExitStatus writeRing(Workspace workspace, Arguments arguments) throws IOException {
        arguments.words(0, 0);
        workspace.publish(workspace.load().ring());
        return ExitStatus.SUCCESS;
    }

    /** Weights may keep the worst prefix as it is, while others have much to gain. */
    private static List<Double> prefixFigures(RingBuilder builder) {
        if (!builder.state().spreadsPrefixes || builder.state().table.isEmpty()) {
            return List.of();
        }
        return Stream.concat(
                        builder.balances().stream().map(Balance::worst),
                        builder.dispersions().stream().map(Dispersion::percent))
                .toList();
    }

    private static boolean differNotably(List<Double> before, List<Double> after) {
        return IntStream.range(0, before.size()).anyMatch(i -> Math.abs(before.get(i) - after.get(i)) >= WORTHWHILE);
    }

    /** Any text is a seed. */
    private static long seed(Arguments arguments) {
        List<String> words = arguments.words(0, 1);
        return arguments
                .value(Option.SEED)
                .or(() -> words.stream().findFirst())
                .map(text -> text.matches("-?\\d{1,18}") ? Long.parseLong(text) : text.hashCode())
                .orElseGet(() -> new SplittableRandom().nextInt() & 0xFFFFFFFFL);
    }

    private static String whyNothingMoved(RingBuilder builder) {
        long seconds = builder.secondsUntilSettled();
        return seconds == 0
                ? "None needs to move."
                : "Those that moved last rest for min_part_hours: " + Workspace.hoursMinutesSeconds(seconds)
                        + " remaining.";
    }

    private static ExitStatus advise(Workspace workspace, BuilderState state, double balance, double dispersion) {
        if (dispersion > 0) {
            workspace.say(
                    "NOTE: Some partitions are not spread as widely as the cluster allows. Rebalance again after"
                            + " min_part_hours; if that changes nothing, `dispersion` shows the overload that would spread them.");
            return ExitStatus.WARNING;
        }
        if (balance > NOTABLE_IMBALANCE && balance / 100 > state.overload) {
            workspace.say("NOTE: The ring is not balanced yet. Copy it to the nodes, let replication finish, and"
                    + " rebalance again after min_part_hours (" + state.minPartHours + ").");
            return ExitStatus.WARNING;
        }
        return ExitStatus.SUCCESS;
    }
}
