package org.needletail.cli;

import java.io.Console;
import me.tongfei.progressbar.ConsoleProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;
import org.needletail.common.ProgressListener;

/** A progress bar on standard output, from the first step that is expected. Without a terminal it draws nothing. */
final class TerminalBar implements ProgressListener, AutoCloseable {
    private static final int WIDTH = 79;
    private static final int REDRAW_MILLIS = 200;

    private final String task;
    private @Nullable ProgressBar bar;

    TerminalBar(String task) {
        this.task = task;
    }

    @SuppressWarnings("SystemConsoleNull") // Java 25 gives null again where there is no terminal.
    static boolean onTerminal() {
        Console console = System.console();
        return console != null && console.isTerminal();
    }

    @Override
    public synchronized void expect(long more) {
        if (bar != null) {
            bar.maxHint(bar.getMax() + more);
        } else if (more > 0 && onTerminal()) {
            bar = new ProgressBarBuilder()
                    .setTaskName(task)
                    .setInitialMax(more)
                    .setStyle(ProgressBarStyle.ASCII)
                    .setUpdateIntervalMillis(REDRAW_MILLIS)
                    .setConsumer(new ConsoleProgressBarConsumer(System.out, WIDTH))
                    .continuousUpdate()
                    .clearDisplayOnFinish()
                    .build();
        }
    }

    @Override
    public synchronized void advance(long done) {
        if (bar != null) {
            bar.stepBy(done);
        }
    }

    /** Prints a line, below which the bar is drawn anew. */
    synchronized void println(String line) {
        System.out.println(bar == null ? line : "\r" + " ".repeat(WIDTH) + "\r" + line);
    }

    @Override
    public synchronized void close() {
        if (bar != null) {
            bar.close();
            bar = null;
        }
    }
}
