package org.needletail.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.Callable;
import org.needletail.common.conf.Finding;
import org.needletail.common.conf.Finding.Verdict;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "check",
        description =
                "Says what would be honoured, ignored or refused, in the confs and on their disks. It writes nothing."
                        + " The exit status is 1 if anything is refused, and otherwise 0.",
        footerHeading = "%nExamples:%n",
        footer = {
            "  needletail check /etc/swift/*-server.conf",
            "  needletail check --no-disks /etc/swift/proxy-server.conf"
        })
final class CheckCommand implements Callable<Integer> {
    @Parameters(arity = "1..*", paramLabel = "CONF", description = "What serve would be given.")
    List<Path> confs = new ArrayList<>();

    @Option(names = "--no-disks", description = "Skips the walk over every object and database.")
    boolean noDisks;

    @Option(
            names = "--hand-back",
            description =
                    "Also reads the confs and the disks as Swift and its user would, and fails if anything is ours"
                            + " alone.")
    boolean handBack;

    @Override
    public Integer call() {
        Set<Finding> logged = Collections.synchronizedSet(new LinkedHashSet<>());
        Logs.divertWarnings(text -> logged.add(new Finding(Verdict.WARNING, text)));
        List<Finding> findings = new ArrayList<>();
        try (var bar = new TerminalBar("Partitions")) {
            findings.addAll(ConfCheck.of(confs, !noDisks, bar));
        }
        if (handBack) {
            findings.addAll(SwiftRollbackCheck.obstacles(confs, !noDisks));
        }
        findings.addAll(logged);
        // The most serious come last, where they stay on the screen.
        findings.sort(Comparator.comparing(Finding::verdict));
        findings.forEach(finding -> System.out.printf("%-10s  %s%n", word(finding.verdict()), finding.text()));
        long refused = count(findings, Verdict.REFUSED);
        long oursAlone = count(findings, Verdict.OURS_ALONE);
        System.out.println("Refused: " + refused + ". Ours alone: " + oursAlone + ". Warnings: "
                + count(findings, Verdict.WARNING) + (noDisks ? ". The disks were not walked." : "."));
        return refused > 0 || (handBack && oursAlone > 0) ? 1 : 0;
    }

    private static String word(Verdict verdict) {
        return verdict.name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }

    private static long count(List<Finding> findings, Verdict verdict) {
        return findings.stream().filter(finding -> finding.verdict() == verdict).count();
    }
}
