package org.needletail.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.needletail.cli.init.ClusterDescription;
import org.needletail.cli.init.ClusterFolder;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "init",
        description = "Turns a description of hosts, disks and policies into confs, rings and secrets for each host."
                + " It overwrites nothing: run again, it adds only the folders of new hosts.",
        footerHeading = "%nExamples:%n",
        footer = {
            "  needletail init cluster.conf cluster",
            "",
            "where cluster.conf has a section for each host and each policy:",
            "",
            "  [host:store1]",
            "  address = 10.0.0.11",
            "  disks = d1 d2 d3",
            "  proxy = yes",
            "",
            "  [policy:triple]",
            "  replicas = 3"
        })
final class InitCommand implements Callable<Integer> {
    @Parameters(index = "0", paramLabel = "DESCRIPTION", description = "The file that describes the cluster.")
    Path description = Path.of("");

    @Parameters(index = "1", paramLabel = "DIR", description = "A new folder, or one that init made.")
    Path dir = Path.of("");

    @Override
    public Integer call() throws IOException {
        Logs.divertWarnings(warning -> System.err.println("warning: " + warning));
        ClusterFolder.Outcome outcome;
        try (var bar = new TerminalBar("Rings and hosts")) {
            outcome = ClusterFolder.complete(dir, ClusterDescription.read(description), bar);
        }
        outcome.notes().forEach(System.out::println);
        outcome.warnings().forEach(warning -> System.err.println("warning: " + warning));
        return 0;
    }
}
