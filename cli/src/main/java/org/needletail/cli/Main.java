package org.needletail.cli;

import java.io.IOException;
import java.time.InstantSource;
import java.util.List;
import org.needletail.cli.bench.BenchCommand;
import org.needletail.common.conf.ConfigException;
import org.needletail.ring.builder.RingCommand;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

/** {@code needletail}. A mistake gets one line on standard error, and an exit status of 1, or 2 for wrong usage. */
@Command(
        name = "needletail",
        description = "An erasure-coding object store with OpenStack Swift's API and formats.",
        subcommands = {
            DevCommand.class,
            ServeCommand.class,
            OnceCommand.class,
            StatusCommand.class,
            LocateCommand.class,
            CheckCommand.class,
            LifepointCommand.class,
            GatewayCommand.class,
            RestoreCommand.class,
            BenchCommand.class,
            Main.RingHelp.class
        })
public final class Main {
    @CommandLine.Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Shows this help.")
    boolean help;

    private Main() {}

    /** Only listed in the help: {@code ring} has Swift's own grammar, and reads its arguments itself. */
    @Command(name = "ring", description = "Builds rings, with swift-ring-builder's verbs.")
    static final class RingHelp {}

    public static void main(String[] arguments) {
        if (arguments.length > 0 && arguments[0].equals("ring")) {
            System.exit(RingCommand.run(
                    List.of(arguments).subList(1, arguments.length), System.out, System.err, InstantSource.system()));
        }
        var commands = new CommandLine(new Main())
                .setParameterExceptionHandler(Main::wrongUsage)
                .setExecutionExceptionHandler(Main::failed);
        System.exit(commands.execute(arguments.length == 0 ? new String[] {"--help"} : arguments));
    }

    private static int wrongUsage(CommandLine.ParameterException mistake, String[] arguments) {
        System.err.println("needletail: " + mistake.getMessage() + "; see '"
                + mistake.getCommandLine().getCommandSpec().qualifiedName() + " --help'");
        return 2;
    }

    private static int failed(Exception failure, CommandLine command, CommandLine.ParseResult parsed) throws Exception {
        if (!(failure instanceof ConfigException || failure instanceof IOException)) {
            throw failure;
        }
        System.err.println(
                "needletail: " + (failure instanceof ConfigException ? failure.getMessage() : failure.toString()));
        return 1;
    }
}
