package org.needletail.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.Objects;
import java.util.stream.Stream;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Spelling;
import picocli.CommandLine;

/** Turns what an operator can mend into one line on standard error. Anything else is a bug, and keeps its trace. */
final class ErrorReporter {
    private ErrorReporter() {}

    static int wrongUsage(CommandLine.ParameterException mistake, String[] arguments) {
        CommandLine.Model.CommandSpec command = mistake.getCommandLine().getCommandSpec();
        String meant = mistake instanceof CommandLine.UnmatchedArgumentException unmatched
                ? unmatched.getUnmatched().stream()
                        .findFirst()
                        .flatMap(typed -> Spelling.nearest(
                                typed,
                                Stream.concat(
                                        command.optionsMap().keySet().stream(),
                                        command.subcommands().keySet().stream())))
                        .map(word -> " (did you mean " + word + "?)")
                        .orElse("")
                : "";
        say(
                mistake.getCommandLine(),
                withoutValues(mistake) + meant + "; see '" + command.qualifiedName() + " --help'");
        return 2;
    }

    /** What follows a misplaced option may be a key. */
    private static String withoutValues(CommandLine.ParameterException mistake) {
        Exception shown = mistake instanceof CommandLine.UnmatchedArgumentException unmatched
                        && unmatched.getUnmatched().size() > 1
                ? new CommandLine.UnmatchedArgumentException(
                        mistake.getCommandLine(), unmatched.getUnmatched().subList(0, 1))
                : mistake;
        return String.valueOf(shown.getMessage()).replaceFirst("(?s)('--?[A-Za-z][\\w-]*+=).*", "$1...'");
    }

    static int failed(Exception failure, CommandLine command, CommandLine.ParseResult parsed) throws Exception {
        say(
                command,
                switch (failure instanceof UncheckedIOException wrapper
                        ? requireNonNull(wrapper.getCause())
                        : failure) {
                    case ConfigException e -> String.valueOf(e.getMessage());
                    case NoSuchFileException e -> e.getFile() + " does not exist; check the path";
                    case AccessDeniedException e ->
                        e.getFile() + " is closed to " + System.getProperty("user.name")
                                + "; check its permissions, or run this as its owner";
                    case FileAlreadyExistsException e ->
                        e.getFile() + " is in the way; move it, or choose another path";
                    case NotDirectoryException e -> e.getFile() + " is not a folder; check the path";
                    case FileSystemException e -> e.getMessage() + "; check that path";
                    case IOException e -> Objects.toString(e.getMessage(), e.toString());
                    default -> throw failure;
                });
        return 1;
    }

    private static void say(CommandLine command, String message) {
        command.getErr().println("needletail: " + message.replaceAll("\\p{Cntrl}", "?"));
    }
}
