package org.needletail.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "once",
        description = "Runs one pass of a daemon, and exits: with 1 if it had to skip something.",
        footerHeading = "%nExamples:%n",
        footer = {"  needletail once object-reconstructor /etc/swift/object-server.conf"})
final class OnceCommand implements Callable<Integer> {
    @Parameters(index = "0", paramLabel = "DAEMON", description = "By Swift's name, such as object-reconstructor.")
    String daemon = "";

    @Parameters(
            index = "1..*",
            arity = "1..*",
            paramLabel = "CONF",
            description = "The confs of the servers whose disks it is to go over.")
    List<Path> confs = new ArrayList<>();

    @Override
    public Integer call() throws IOException, InterruptedException {
        Logs.toConsole(confs.getFirst());
        try (var host = new ServerProcess(confs, InstantSource.system())) {
            long skipped = host.runOnce(daemon);
            if (skipped > 0) {
                System.err.println("needletail: " + daemon + " had to skip " + skipped
                        + " devices, folders or items; its log has the causes");
            }
            return skipped == 0 ? 0 : 1;
        }
    }
}
