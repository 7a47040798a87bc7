package org.needletail.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import org.needletail.node.reclaim.Unquarantine;
import org.needletail.node.reclaim.Unquarantine.Outcome;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "unquarantine",
        description =
                "Checks the files in quarantine, and puts the sound ones back. Exits with 1 if a sound one is left.",
        footerHeading = "%nExamples:%n",
        footer = {"  needletail unquarantine /etc/swift/object-server.conf /etc/swift/container-server.conf"})
final class UnquarantineCommand implements Callable<Integer> {
    @Option(
            names = "--stale",
            description =
                    "Also put back what is in stale/, or was quarantined more than reclaim_age ago. Deleted objects"
                            + " may return.")
    boolean stale;

    @Parameters(
            arity = "1..*",
            paramLabel = "CONF",
            description = "The confs of the storage servers whose disks it is to go over.")
    List<Path> confs = new ArrayList<>();

    @Override
    public Integer call() throws IOException {
        Logs.toConsole(confs.getFirst());
        Map<Outcome, Integer> counts = new EnumMap<>(Outcome.class);
        try (var host = new ServerProcess(confs, InstantSource.system())) {
            host.unquarantine(new Unquarantine(stale, (outcome, file) -> {
                counts.merge(outcome, 1, Integer::sum);
                String word = outcome.name().toLowerCase(Locale.ROOT).replace('_', ' ');
                System.out.println(word + "  " + file.replaceAll("\\p{Cntrl}", "?"));
            }));
        }
        System.out.printf(
                "%d put back, %d damaged, %d left%n",
                counts.getOrDefault(Outcome.PUT_BACK, 0),
                counts.getOrDefault(Outcome.DAMAGED, 0),
                counts.getOrDefault(Outcome.LEFT, 0));
        return counts.containsKey(Outcome.LEFT) ? 1 : 0;
    }
}
