package org.needletail.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.concurrent.Callable;
import org.needletail.common.conf.ConfigException;
import org.needletail.gateway.client.GatewayException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "restore",
        description = "Brings an off-site copy back into the cluster. Run it again to go on.",
        footerHeading = "%nExamples:%n",
        footer = {
            "  needletail restore offsite-sync.conf vault",
            "  needletail restore offsite-sync.conf vault AUTH_test/photos"
        })
final class RestoreCommand implements Callable<Integer> {
    @Parameters(
            index = "0",
            paramLabel = "CONF",
            description = "The offsite-sync conf: swift_dir, and the gateway's url and key_file.")
    Path conf = Path.of("");

    @Parameters(index = "1", paramLabel = "NAME", description = "The gateway's name.")
    String name = "";

    @Parameters(
            index = "2",
            arity = "0..1",
            paramLabel = "ACCOUNT[/CONTAINER]",
            description = "What to restore. Default: all.")
    String scope = "";

    @Override
    public Integer call() throws IOException {
        Logs.toConsole(conf);
        try (var bar = new TerminalBar("Objects")) {
            return OffsiteWiring.restore(conf, name, scope, InstantSource.system(), bar::println, bar) ? 0 : 1;
        } catch (GatewayException e) {
            throw new ConfigException(e.getMessage() + "; the next restore goes on from here", e);
        }
    }
}
