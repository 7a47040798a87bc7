package org.needletail.lifecycle.expiry;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.cluster.queue.QueueClient;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.node.daemon.Daemon;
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
    private final Map<ListingEntry, Instant> restingUntil = new HashMap<>();

    Expirer(Section conf, Environment environment, Layers layers) {
        clock = environment.clock();
        names = new ExpiryQueue(environment.cluster().conf(), conf);
        queue = new QueueClient(environment, layers.containers(), names.account());
        runner = new TaskRunner(
                conf,
                queue,
                new ObjectRemover(layers, environment.cluster().conf().policies()),
                clock);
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
                ? new Expirer(conf, environment, Layers.open(environment, new NodeClient(environment, conf, 10)))::pass
                : () -> LOG.info("{}: dequeue_from_legacy is false, so this node expires nothing", file.path());
        return new Daemon(NAME, conf.seconds("interval", 300), pass);
    }

    synchronized void pass() throws IOException {
        Instant now = clock.instant();
        restingUntil.values().removeIf(until -> !until.isAfter(now));
        queue.containers(page -> {
            for (ListingEntry container : page) {
                long start = Text.parseLong(container.name()).orElse(Long.MAX_VALUE);
                if (start <= now.getEpochSecond() && !restingUntil.containsKey(container)) {
                    visit(container, names.periodEnd(start) < now.getEpochSecond());
                }
            }
            return true;
        });
    }

    private void visit(ListingEntry container, boolean isPast) throws InterruptedIOException {
        try {
            queue.entries(container.name(), ListQuery.ALL, page -> {
                if (page.isEmpty() && isPast) {
                    queue.removeContainer(container.name());
                }
                return work(container, tasks(container.name(), page));
            });
        } catch (InterruptedIOException stopping) {
            throw stopping;
        } catch (IOException e) {
            LOG.warn("Leaving part of the expiry queue for the next pass: {}", e.getMessage());
        }
    }

    /** Tells whether all of them were due. */
    private boolean work(ListingEntry container, List<ExpiryTask> tasks) throws IOException {
        Instant now = clock.instant();
        List<ExpiryTask> due = tasks.stream()
                .filter(task -> !task.due().toInstant().isAfter(now))
                .toList();
        if (due.isEmpty()) {
            Instant firstDue =
                    tasks.isEmpty() ? Instant.MAX : tasks.getFirst().due().toInstant();
            restingUntil.put(container, Collections.min(List.of(firstDue, now.plus(MAX_REST))));
            return false;
        }
        int settled = runner.run(due);
        if (settled > 0) {
            LOG.info("Processed {} entries of the expiry queue's container {}", settled, container.name());
        }
        return due.size() == tasks.size();
    }

    /** A row that names no object is passed over. */
    private List<ExpiryTask> tasks(String container, List<ListingEntry> page) {
        return page.stream()
                .flatMap(row ->
                        ExpiryTask.parse(new ObjectName(names.account(), container, row.name()), row.contentType())
                                .stream())
                .toList();
    }
}
