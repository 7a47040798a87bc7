package org.needletail.cli;

import java.time.InstantSource;
import java.util.List;
import java.util.Objects;
import org.needletail.cli.bench.BenchCommand;
import org.needletail.ring.builder.RingCommand;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

/** {@code needletail}. A mistake gets one line on standard error, and an exit status of 1, or 2 for wrong usage. */
@Command(
        name = "needletail",
        description = "An erasure-coding object store with the S3 API, and OpenStack Swift's API and formats.",
        versionProvider = Main.Version.class,
        footerHeading = "%nExamples:%n",
        footer = {"  needletail start data", "  needletail init --help"},
        subcommands = {
            StartCommand.class,
            UserCommand.class,
            KeyCommand.class,
            AccountCommand.class,
            DevCommand.class,
            InitCommand.class,
            ServeCommand.class,
            OnceCommand.class,
            StatusCommand.class,
            LocateCommand.class,
            CheckCommand.class,
            UnquarantineCommand.class,
            LifepointCommand.class,
            GatewayCommand.class,
            RestoreCommand.class,
            BenchCommand.class,
            Main.RingHelp.class,
            HashKeyCommand.class,
            CompletionCommand.class
        })
public final class Main {
    @CommandLine.Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Shows this help.")
    boolean help;

    @CommandLine.Option(names = "--version", versionHelp = true, description = "Shows the version.")
    boolean version;

    private Main() {}

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            String version = Objects.toString(Main.class.getPackage().getImplementationVersion(), "(not from a jar)");
            return new String[] {"needletail " + version + ", on Java " + Runtime.version()};
        }
    }

    /** Only listed in the help: {@code ring} has Swift's own grammar, and reads its arguments itself. */
    @Command(name = "ring", description = "Builds rings, with swift-ring-builder's verbs.")
    static final class RingHelp {}

    public static void main(String[] arguments) {
        if (arguments.length > 0 && arguments[0].equals("ring")) {
            System.exit(RingCommand.run(
                    List.of(arguments).subList(1, arguments.length), System.out, System.err, InstantSource.system()));
        }
        System.exit(commands().execute(arguments.length == 0 ? new String[] {"--help"} : arguments));
    }

    static CommandLine commands() {
        return new CommandLine(new Main())
                .setExpandAtFiles(false)
                .setParameterExceptionHandler(ErrorReporter::wrongUsage)
                .setExecutionExceptionHandler(ErrorReporter::failed);
    }
}
