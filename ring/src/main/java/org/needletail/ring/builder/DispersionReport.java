package org.needletail.ring.builder;

import static org.needletail.ring.builder.Workspace.decimal;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.IntStream;
import org.needletail.common.conf.ConfigException;

/** The {@code dispersion} verb: which tiers hold more of a partition than they need to. */
final class DispersionReport {
    private DispersionReport() {}

    static ExitStatus print(Workspace workspace, Arguments arguments) throws IOException {
        Pattern filter = filter(String.join("", arguments.words(0, 1)));
        RingBuilder builder = workspace.load();
        Dispersion dispersion = builder.dispersion();
        double requiredOverload = builder.requiredOverload();
        if (arguments.has(Option.RECALCULATE)) {
            builder.recordDispersion();
            workspace.save(builder);
        }
        Balance balance = builder.balance();
        workspace.say("Dispersion is " + decimal(dispersion.percent(), 6) + ", Balance is "
                + decimal(balance.worst(), 6) + ", Overload is " + decimal(100 * builder.state().overload, 2)
                + "%");
        workspace.say("Required overload is " + decimal(100 * requiredOverload, 6) + "%");
        if (builder.state().spreadsPrefixes) {
            workspace.say("Worst prefix is " + (int) dispersion.replicas + " wide for dispersion, and "
                    + (int) balance.replicas + " wide for balance");
        }

        List<Tier> tiers = dispersion.tiers().stream()
                .filter(tier -> filter.matcher(tier.name()).lookingAt())
                .toList();
        Optional<Tier> worst = tiers.stream()
                .filter(tier -> dispersion.percent(tier) > 0)
                .max(Comparator.comparingDouble(dispersion::percent));
        worst.ifPresent(tier ->
                workspace.say("Worst tier is " + decimal(dispersion.percent(tier), 6) + " (" + tier.name() + ")"));
        if (arguments.has(Option.VERBOSE) && !tiers.isEmpty()) {
            workspace.say(table(dispersion, tiers));
        }
        return worst.isPresent() ? ExitStatus.WARNING : ExitStatus.SUCCESS;
    }

    private static Pattern filter(String regex) {
        try {
            return Pattern.compile(regex);
        } catch (PatternSyntaxException e) {
            throw new ConfigException(
                    "\"" + regex + "\" is not a regular expression (" + e.getDescription()
                            + "); give one that matches the start of a tier's name, such as r1z2",
                    e);
        }
    }

    private static String table(Dispersion dispersion, List<Tier> tiers) {
        List<Object> headings = new ArrayList<>(List.of("Tier", "Parts", "%", "Max"));
        IntStream.range(0, dispersion.histogram(tiers.getFirst()).size()).forEach(headings::add);
        var columns = new Columns(headings, 0);
        for (Tier tier : tiers) {
            List<Object> cells = new ArrayList<>(List.of(
                    tier.name(),
                    dispersion.placed(tier),
                    decimal(dispersion.percent(tier), 2),
                    dispersion.allowed(tier)));
            cells.addAll(dispersion.histogram(tier));
            columns.add(cells);
        }
        return columns.render();
    }
}
