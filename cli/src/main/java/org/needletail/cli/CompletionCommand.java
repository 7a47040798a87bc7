package org.needletail.cli;

import picocli.AutoComplete;
import picocli.CommandLine.Command;

@Command(
        name = "completion",
        description = "Prints a script with which bash completes commands and options.",
        footerHeading = "%nExamples:%n",
        footer = "  needletail completion > ~/.local/share/bash-completion/completions/needletail")
final class CompletionCommand implements Runnable {
    @Override
    public void run() {
        System.out.print(AutoComplete.bash("needletail", Main.commands()));
    }
}
