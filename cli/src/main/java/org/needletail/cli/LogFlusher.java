package org.needletail.cli;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.OutputStreamAppender;
import ch.qos.logback.core.UnsynchronizedAppenderBase;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Stands behind an appender that buffers, and flushes it after each line. Only in a flood do the lines of requests wait
 * for others, and so save each request a system call.
 */
final class LogFlusher extends UnsynchronizedAppenderBase<ILoggingEvent> {
    private static final Duration ROUND = Duration.ofMillis(200);
    private static final int PROMPT_LINES_PER_ROUND = 32;

    private final OutputStreamAppender<ILoggingEvent> buffering;
    private final AtomicInteger linesThisRound = new AtomicInteger();

    LogFlusher(OutputStreamAppender<ILoggingEvent> buffering) {
        this.buffering = buffering;
    }

    @Override
    protected void append(ILoggingEvent event) {
        boolean ofRequest = event.getLoggerName().startsWith("needletail.")
                && !event.getLevel().isGreaterOrEqual(Level.WARN);
        int line = ofRequest ? linesThisRound.incrementAndGet() : 0;
        if (line == 1) {
            Thread.startVirtualThread(this::endRound);
        }
        if (line <= PROMPT_LINES_PER_ROUND) {
            flush();
        }
    }

    private void endRound() {
        try {
            Thread.sleep(ROUND);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        linesThisRound.set(0);
        flush();
    }

    private void flush() {
        try {
            OutputStream stream = buffering.getOutputStream();
            if (stream != null) {
                stream.flush();
            }
        } catch (IOException e) {
            addError("The log cannot be written", e);
        }
    }
}
