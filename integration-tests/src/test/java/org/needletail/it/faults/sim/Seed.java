package org.needletail.it.faults.sim;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.needletail.it.faults.check.Violation;
import org.needletail.it.faults.check.Write;
import org.needletail.testkit.Data;
import org.slf4j.LoggerFactory;

/**
 * How one seed went.
 *
 * @param story if there are violations: the steps among the servers' logs, then the writes and the files
 */
record Seed(List<Violation> violations, List<Write> writes, List<String> story) {
    private static final Path MEMORY = Path.of("/dev/shm");

    static Seed run(long seed, Plan plan) throws IOException, InterruptedException {
        var log = new ListAppender<ILoggingEvent>();
        var logger = (Logger) LoggerFactory.getLogger("org.needletail");
        var requests = (Logger) LoggerFactory.getLogger("needletail");
        log.start();
        for (Logger each : List.of(logger, requests)) {
            each.setLevel(Level.INFO);
            each.setAdditive(false);
            each.addAppender(log);
        }
        Path root = scratchFolder();
        try (var simulation = new Simulation(seed, plan, root)) {
            List<Violation> violations = simulation.run();
            log.stop();
            List<String> story = new ArrayList<>();
            if (!violations.isEmpty()) {
                synchronized (log) {
                    log.list.forEach(event -> story.add(event.getInstant() + " "
                            + event.getLoggerName().replaceAll(".*\\.", "") + ": " + event.getFormattedMessage()
                            + (event.getThrowableProxy() == null
                                    ? ""
                                    : "\n"
                                            + ch.qos.logback.classic.spi.ThrowableProxyUtil.asString(
                                                    event.getThrowableProxy()))));
                }
                Stream.of(simulation.history.writes(), simulation.files(), violations)
                        .flatMap(List::stream)
                        .forEach(line -> story.add(line.toString()));
            }
            return new Seed(violations, simulation.history.writes(), story);
        } finally {
            for (Logger each : List.of(logger, requests)) {
                each.detachAppender(log);
                each.setAdditive(true);
                each.setLevel(null);
            }
            Data.deleteTree(root);
        }
    }

    /** In memory where that can hold extended attributes, which it can from Linux 6.6 on. */
    private static Path scratchFolder() throws IOException {
        if (Files.isWritable(MEMORY)) {
            Path folder = Files.createTempDirectory(MEMORY, "needletail-faults-");
            try {
                return Files.setAttribute(folder, "user:probe", new byte[1]);
            } catch (IOException unsupported) {
                Files.delete(folder);
            }
        }
        return Files.createTempDirectory("needletail-faults-");
    }
}
