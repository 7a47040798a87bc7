package org.needletail.testkit;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.AppenderBase;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** All that Needletail logs in this process, at any level, until this is closed. */
public final class LogLines extends AppenderBase<ILoggingEvent> implements AutoCloseable {
    private final List<Logger> loggers = Stream.of("needletail", "org.needletail")
            .map(name -> (Logger) LoggerFactory.getLogger(name))
            .toList();
    private final Queue<String> lines = new ConcurrentLinkedQueue<>();

    public LogLines() {
        start();
        for (Logger logger : loggers) {
            logger.addAppender(this);
            logger.setLevel(Level.DEBUG);
            logger.setAdditive(false);
        }
    }

    @Override
    protected void append(ILoggingEvent event) {
        lines.add(event.getFormattedMessage() + ThrowableProxyUtil.asString(event.getThrowableProxy()));
    }

    public String text() {
        return String.join("\n", lines);
    }

    @Override
    public void close() {
        for (Logger logger : loggers) {
            logger.setAdditive(true);
            logger.setLevel(null);
            logger.detachAppender(this);
        }
    }
}
