package org.needletail.cli;

import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Layout;
import org.needletail.common.conf.LayoutLimits;
import org.needletail.lifepoints.timeline.Dates;
import org.needletail.lifepoints.timeline.Terms;
import org.needletail.lifepoints.timeline.Timeline;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "lifepoint",
        description = "Prints the timeline that lifepoint headers mean, and what is wrong with them.",
        footerHeading = "%nExamples:%n",
        footer = {"  needletail lifepoint '[] reps=3, deletable=no'"})
final class LifepointCommand implements Callable<Integer> {
    private static final Pattern HEADER_NAME =
            Pattern.compile("^\\W*?(x-container-default-)?lifepoint\\s*+:\\s*+", Pattern.CASE_INSENSITIVE);

    @Parameters(
            arity = "1..*",
            paramLabel = "HEADER",
            description = "With or without its name, as in '[] reps=3, deletable=no'. Ages count from now.")
    List<String> headers = new ArrayList<>();

    @Option(
            names = "--swift-dir",
            paramLabel = "DIR",
            description = "Judges by the limits of the cluster whose swift.conf is there, and not by the default ones.")
    @Nullable
    Path swiftDir;

    /** 1 if anything is invalid, ignored or refused. */
    @Override
    public Integer call() {
        Instant now = Instant.now();
        LayoutLimits limits = swiftDir == null
                ? LayoutLimits.DEFAULTS
                : new Cluster(swiftDir, InstantSource.system())
                        .layoutLimits()
                        .orElseThrow(() -> new ConfigException(
                                swiftDir + "/swift.conf has no [lifepoints], so that cluster refuses them all"));
        Timeline timeline = Timeline.parse(headers.stream()
                .flatMap(String::lines)
                .map(line -> Dates.resolveAges(HEADER_NAME.matcher(line).replaceFirst(""), now))
                .collect(Collectors.joining(",")));
        Instant start = Instant.MIN;
        for (Timeline.Period period : timeline.periods()) {
            String when = !period.end().equals(Instant.MAX)
                    ? "until " + Dates.format(period.end())
                    : start.equals(Instant.MIN) ? "always" : "then";
            String mark = !now.isBefore(period.end()) ? " (past)" : now.isBefore(start) ? "" : " (now)";
            System.out.printf("%-36s %s%s%n", when, describe(period.terms(), limits), mark);
            start = period.end();
        }
        List<String> warnings = timeline.warnings(limits);
        warnings.forEach(warning -> System.out.println("warning: " + printable(warning)));
        Optional<String> refusal = timeline.falseProtection(now)
                .map(cause -> "refused, as it would not protect: " + cause)
                .or(() -> Optional.of("refused on a PUT: delete is in force already")
                        .filter(_ -> timeline.at(now).delete()));
        refusal.ifPresent(cause -> System.out.println(printable(cause)));
        return warnings.isEmpty() && refusal.isEmpty() ? 0 : 1;
    }

    private static String printable(String text) {
        return text.replaceAll("\\p{Cntrl}", "?");
    }

    private static String describe(Terms terms, LayoutLimits limits) {
        if (terms.delete()) {
            return "deleted";
        }
        String storage = terms.layout(limits)
                .map(layout -> switch (layout) {
                    case Layout.Replicas(int count) -> count + (count == 1 ? " replica" : " replicas");
                    case Layout.Coded coded ->
                        "erasure code " + coded + " (" + limits.forLength(coded, 0) + " replicas up to "
                                + limits.minStreamSize() + " bytes)";
                })
                .orElse("the container's policy");
        return storage + (terms.deletable() ? ", deletable" : ", undeletable");
    }
}
