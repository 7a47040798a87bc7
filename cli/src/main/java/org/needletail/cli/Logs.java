package org.needletail.cli;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.filter.ThresholdFilter;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import ch.qos.logback.core.OutputStreamAppender;
import ch.qos.logback.core.joran.spi.ConsoleTarget;
import ch.qos.logback.core.rolling.FixedWindowRollingPolicy;
import ch.qos.logback.core.rolling.RollingFileAppender;
import ch.qos.logback.core.rolling.SizeBasedTriggeringPolicy;
import ch.qos.logback.core.util.FileSize;
import java.io.BufferedOutputStream;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sets Logback up from a conf's {@code log_level}, unless {@code -Dlogback.configurationFile} has done so. */
final class Logs {
    private static final int BUFFER_BYTES = 32 << 10;

    private final LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();

    private Logs(Level level) {
        context.reset();
        context.getLogger(Logger.ROOT_LOGGER_NAME).setLevel(level);
    }

    static Level levelOf(Section conf) {
        String name = conf.text("log_level", "INFO").toUpperCase(Locale.ROOT);
        Level level = Level.toLevel(
                name.replace("WARNING", "WARN").replace("CRITICAL", "ERROR").replace("NOTICE", "INFO"), null);
        if (level == null) {
            throw conf.problem("log_level", "is '" + name + "'; write DEBUG, INFO, WARNING or ERROR");
        }
        return level;
    }

    /** Hands warnings and errors to the listener, and logs nothing. */
    static void divertWarnings(Consumer<String> listener) {
        LoggerContext context = new Logs(Level.WARN).context;
        var appender = new AppenderBase<ILoggingEvent>() {
            @Override
            protected void append(ILoggingEvent event) {
                listener.accept(event.getFormattedMessage());
            }
        };
        appender.setContext(context);
        appender.start();
        context.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(appender);
    }

    static void toConsole(Path conf) {
        fromConf(conf).ifPresent(logs -> logs.addConsole(Level.TRACE));
    }

    /** Warnings and errors go to the console as well. */
    static void toFile(Path conf, Path file) {
        fromConf(conf).ifPresent(logs -> {
            logs.addConsole(Level.WARN);
            logs.addFile(file);
        });
    }

    private static Optional<Logs> fromConf(Path conf) {
        return System.getProperty("logback.configurationFile") != null
                ? Optional.empty()
                : Optional.of(new Logs(levelOf(ConfFile.read(conf).defaults())));
    }

    private void addConsole(Level least) {
        var threshold = new ThresholdFilter();
        threshold.setLevel(least.toString());
        threshold.start();
        var console = new OutputStreamAppender<ILoggingEvent>();
        console.setContext(context);
        console.setOutputStream(new BufferedOutputStream(ConsoleTarget.SystemErr.getStream(), BUFFER_BYTES));
        console.addFilter(threshold);
        add(console);
    }

    private void addFile(Path file) {
        var appender = new RollingFileAppender<ILoggingEvent>();
        appender.setContext(context);
        appender.setFile(file.toString());
        appender.setBufferSize(new FileSize(BUFFER_BYTES));
        var rolling = new FixedWindowRollingPolicy();
        rolling.setContext(context);
        rolling.setParent(appender);
        rolling.setFileNamePattern(file.toString().replaceAll("[%()]", "\\\\$0") + ".%i");
        rolling.setMaxIndex(1);
        rolling.start();
        var trigger = new SizeBasedTriggeringPolicy<ILoggingEvent>();
        trigger.setMaxFileSize(FileSize.valueOf("64MB"));
        trigger.start();
        appender.setRollingPolicy(rolling);
        appender.setTriggeringPolicy(trigger);
        add(appender);
    }

    private void add(OutputStreamAppender<ILoggingEvent> appender) {
        appender.setEncoder(new LogLines());
        appender.setImmediateFlush(false);
        appender.start();
        var flusher = new LogFlusher(appender);
        flusher.setContext(context);
        flusher.start();
        context.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(appender);
        context.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(flusher);
    }
}
