package org.needletail.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.gateway.chunk.KeyFiles;
import org.needletail.gateway.client.GatewayReader;
import org.needletail.gateway.server.Gateway;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "gateway",
        description = "Runs a replica gateway, or sends to one by hand.",
        footerHeading = "%nExamples:%n",
        footer = {"  needletail gateway gateway.conf"},
        subcommands = {
            ChunkCommands.Put.class,
            ChunkCommands.Get.class,
            ChunkCommands.Remove.class,
            ChunkCommands.Move.class,
            GatewayCommand.Keygen.class
        })
final class GatewayCommand implements Callable<Integer> {
    @Parameters(arity = "0..1", paramLabel = "CONF", description = "The conf of the gateway to run.")
    @Nullable
    Path conf;

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (conf == null) {
            throw new CommandLine.ParameterException(
                    new CommandLine(this).setCommandName("needletail gateway"), "Missing required parameter: 'CONF'");
        }
        Logs.toConsole(conf);
        start(conf);
        Thread.currentThread().join();
        return 0;
    }

    /** It runs until this process ends. */
    static void start(Path conf) throws IOException, InterruptedException {
        ConfFile file = ConfFile.read(conf);
        var _ = Logs.levelOf(file.defaults());
        try {
            Gateway gateway = Gateway.start(file, InstantSource.system());
            Runtime.getRuntime().addShutdownHook(new Thread(gateway::close));
        } catch (ConfigException e) {
            file.misspellings().forEach(ServerProcess::log);
            throw e;
        }
        file.review().forEach(ServerProcess::log);
    }

    @Command(
            name = "keygen",
            description = "Makes the key of a new copy, and a sender's signing keys.",
            footerHeading = "%nExamples:%n",
            footer = {"  needletail gateway keygen /etc/swift vault"})
    static final class Keygen implements Callable<Integer> {
        @Parameters(index = "0", paramLabel = "DIR", description = "Where the files go.")
        Path folder = Path.of("");

        @Parameters(index = "1", paramLabel = "NAME", description = "The gateway's name.")
        String name = "";

        @Override
        public Integer call() throws IOException {
            if (!GatewayReader.isGatewayName(name)) {
                throw new ConfigException(
                        "'" + name + "' is no gateway's name; use up to 64 letters, digits, '.', '_' and '-'");
            }
            List<Path> files = KeyFiles.generate(folder, name);
            System.out.println(files.get(0) + "  key_file. Keep a copy off site: nothing can be restored without it.");
            System.out.println(files.get(1) + "  signing_key_file, for the sender");
            System.out.println(files.get(2) + "  public_key_file, for the gateway");
            return 0;
        }
    }
}
