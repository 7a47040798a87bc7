package org.needletail.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.DiskFormatName;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "dev",
        description = "Runs a whole cluster of 4 nodes and 16 devices on loopback, in the foreground.",
        footerHeading = "%nExamples:%n",
        footer = {"  needletail dev", "  needletail dev --dir /var/tmp/trial --port 9090 --gateway"})
final class DevCommand implements Callable<Integer> {
    @Option(
            names = "--dir",
            paramLabel = "DIR",
            description = "Where the cluster is kept; created if new. Default: dev-cluster.")
    Path dir = Path.of("dev-cluster");

    @Option(
            names = "--port",
            paramLabel = "PORT",
            description =
                    "The proxy's port; the nodes take some of the next 42. Default: 8080, or what DIR was made with.")
    @Nullable
    Integer port;

    @Option(
            names = "--listen",
            paramLabel = "IP",
            description = "The proxy's address, which DIR remembers. Any but loopback needs a key of your own in "
                    + DevAccess.KEY_VARIABLE + ", which replaces the sample keys.")
    @Nullable
    String listen;

    @Option(
            names = "--disk-format",
            paramLabel = "FORMAT",
            description = "For a new DIR: needletail or swift. Default: needletail.")
    @Nullable
    String format;

    @Option(names = "--no-daemons", description = "Runs the servers alone.")
    boolean noDaemons;

    @Option(
            names = "--gateway",
            description = "Adds the replica gateway 'offsite' on PORT+1, which stores under DIR/offsite.")
    boolean gateway;

    @Override
    public Integer call() throws IOException, InterruptedException {
        var access = new DevAccess(listen, System.getenv(DevAccess.KEY_VARIABLE));
        DevCluster cluster = DevCluster.prepare(
                dir,
                port == null ? OptionalInt.empty() : OptionalInt.of(port),
                format == null
                        ? null
                        : DiskFormatName.parse(format)
                                .orElseThrow(() -> new ConfigException(
                                        "--disk-format is '" + format + "'; write swift or needletail")));

        Path log = cluster.root().resolve("needletail.log");
        Logs.toFile(cluster.proxyConf(), log);
        String login = access.applyTo(cluster);
        List<Path> confs = new ArrayList<>(cluster.confs());
        if (gateway) {
            DevGateway offsite = DevGateway.prepare(cluster);
            GatewayCommand.start(offsite.gatewayConf());
            confs.add(offsite.senderConf());
        }
        ServeCommand.serveUntilSignalled(
                confs,
                !noDaemons,
                ServeCommand.Reach.SOCKETS,
                _ -> {
                    System.err.println("The cluster is up. It logs to " + log + ", and stops on Ctrl-C.");
                    cluster.consoleAddress()
                            .ifPresent(url ->
                                    System.err.println("The console is at " + url + ", for the user admin:admin."));
                    System.out.println(login);
                },
                () -> {});
        return 0;
    }
}
