package org.needletail.lifecycle.expiry;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.needletail.cluster.Environment;
import org.needletail.cluster.ExpiryQueue;
import org.needletail.cluster.NodeClient;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.common.daemon.Daemon;
import org.needletail.lifecycle.queue.QueueClient;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** {@code object-expirer}: goes through the queue up to the present. Readers lose an object on time without it; it frees the space. */
public final class Expirer {
    public static final String NAME = "object-expirer";

    private static final Logger LOG = LoggerFactory.getLogger(Expirer.class);
    private static final Duration MAX_REST = Duration.ofMinutes(5);

    private final InstantSource clock;
    private final ExpiryQueue names;
    private final QueueClient queue;
    private final TaskRunner runner;

    /**
     * Containers with nothing due, by their row in the account, which changes as entries come. A day's entries lie in a
     * hundred containers, which frequent passes need not all list.
     */
    private final Map<JsonNode, Instant> restingUntil = new HashMap<>();

    private Expirer(Section conf, Environment environment) {
        var nodes = new NodeClient(environment, conf, 10);
        clock = environment.clock();
        names = new ExpiryQueue(environment.cluster().conf(), conf);
        queue = new QueueClient(environment, nodes, names.account());
        runner = new TaskRunner(conf, queue, new ObjectRemover(environment.cluster(), nodes), clock);
    }

    /** Whether this is Swift's conf for the expirer alone. Its pipeline is for a client, and must not be served. */
    public static boolean standsAlone(ConfFile conf) {
        return conf.has(NAME)
                && !conf.has("app:object-server")
                && conf.section("app:proxy-server").find("bind_port").isEmpty();
    }

    public static Daemon daemon(ConfFile file, Environment environment) {
        Section conf = file.section(NAME);
        Daemon.Pass pass = standsAlone(file) || conf.bool("dequeue_from_legacy", false)
                ? new Expirer(conf, environment)::pass
                : () -> LOG.info("{}: dequeue_from_legacy is false, so this node expires nothing", file.path());
        return new Daemon(NAME, conf.seconds("interval", 300), pass);
    }

    private synchronized void pass() throws IOException, InterruptedException {
        Instant now = clock.instant();
        restingUntil.values().removeIf(until -> !until.isAfter(now));
        for (String marker = ""; ; ) {
            List<JsonNode> page = queue.containers(marker);
            for (JsonNode row : page) {
                marker = row.path("name").asText();
                long start = Text.parseLong(marker).orElse(Long.MAX_VALUE);
                if (start <= now.getEpochSecond() && !restingUntil.containsKey(row)) {
                    visit(row, marker, names.periodEnd(start) < now.getEpochSecond());
                }
            }
            if (queue.isLast(page)) {
                return;
            }
        }
    }

    private void visit(JsonNode row, String container, boolean isPast) throws IOException, InterruptedException {
        try {
            List<JsonNode> page = queue.entries(container, "");
            Instant now = clock.instant();
            Instant firstDue = tasks(container, page)
                    .map(task -> task.due().toInstant())
                    .findFirst()
                    .orElse(Instant.MAX);
            if (page.isEmpty() && isPast) {
                queue.removeContainer(container);
            }
            if (firstDue.isAfter(now)) {
                restingUntil.put(row, Collections.min(List.of(firstDue, now.plus(MAX_REST))));
            } else {
                work(container, page, now);
            }
        } catch (InterruptedIOException stopping) {
            throw stopping;
        } catch (IOException e) {
            LOG.warn("Leaving part of the expiry queue for the next pass: {}", e.getMessage());
        }
    }

    private void work(String container, List<JsonNode> firstPage, Instant now)
            throws IOException, InterruptedException {
        int settled = 0;
        List<JsonNode> page = firstPage;
        while (!page.isEmpty()) {
            List<Task> tasks = tasks(container, page).toList();
            List<Task> due = tasks.stream()
                    .filter(task -> !task.due().toInstant().isAfter(now))
                    .toList();
            settled += runner.run(due);
            page = queue.isLast(page) || due.size() < tasks.size()
                    ? List.of()
                    : queue.entries(container, page.getLast().path("name").asText());
        }
        if (settled > 0) {
            LOG.info("Settled {} entries of the expiry queue's container {}", settled, container);
        }
    }

    /** A row that names no object is passed over. */
    private Stream<Task> tasks(String container, List<JsonNode> page) {
        return page.stream()
                .flatMap(row -> Task.parse(
                        new ObjectName(
                                names.account(), container, row.path("name").asText()),
                        row.path("content_type").asText())
                        .stream());
    }
}
