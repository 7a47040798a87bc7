package org.needletail.listing.upkeep;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
import java.util.List;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.Placement;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.Target;
import org.needletail.common.Urls;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.database.Databases;
import org.needletail.listing.database.ListingNode;
import org.needletail.listing.rows.ContainerReport;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.daemon.RateLimiter;
import org.needletail.node.tasks.Fanout;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.ring.Device;
import org.needletail.transport.Request;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells each container's account of its totals, its creation and its deletion. */
public final class ContainerUpdater {
    private static final Logger LOG = LoggerFactory.getLogger(ContainerUpdater.class);
    public static final String REPORTER = "container-reporter";
    public static final String NAME = "container-updater";

    private static final int CONCURRENCY = 4;

    private final Cluster cluster;
    private final InstantSource clock;
    private final NodeClient nodes;
    private final NameCheck names;
    private final RateLimiter pace;
    private final Duration suppression;
    private final Cache<String, Instant> quietUntil = Caffeine.newBuilder()
            .maximumSize(Databases.REMEMBERED)
            .executor(Runnable::run)
            .build();

    private ContainerUpdater(Section conf, Environment environment) {
        cluster = environment.cluster();
        clock = environment.clock();
        nodes = new NodeClient(environment, conf, 3);
        names = new NameCheck(environment);
        pace = new RateLimiter(conf.decimal("containers_per_second", 50));
        suppression = conf.seconds("account_suppression_time", 60);
    }

    /** One goes over all containers. The other reports those that have just changed, so that quotas and usage follow within seconds. */
    public static List<Daemon> daemons(ConfFile file, ListingNode node) {
        Environment environment = node.environment();
        Databases databases = node.databases();
        Section conf = file.section(NAME);
        var updater = new ContainerUpdater(conf, environment);
        var sweep = new DatabaseSweep(NAME, conf, databases, conf.integer("concurrency", CONCURRENCY, 1, 1024));
        return List.of(
                new Daemon(
                        NAME,
                        conf.seconds("interval", 300),
                        () -> sweep.run(node::isInService, updater.onPrimaries(node))),
                new Daemon(REPORTER, conf.seconds("report_interval", 2), () -> updater.reportTouched(node)));
    }

    private void reportTouched(ListingNode node) throws IOException {
        List<Database> touched = node.databases().takeTouched();
        if (touched.isEmpty()) {
            return;
        }
        DatabaseSweep.Visitor update = onPrimaries(node);
        try (var reports = new TaskGroup(CONCURRENCY)) {
            for (Database database : touched) {
                reports.start(() -> {
                    try {
                        if (node.isInService(database.location().disk())) {
                            update.visit(database);
                        }
                    } catch (IOException e) {
                        LOG.debug("{} is left to {}: {}", database.location(), NAME, e.getMessage());
                    } catch (InterruptedException stopping) {
                        Thread.currentThread().interrupt();
                    }
                });
            }
            reports.finish();
        }
    }

    /** A handoff knows only some of the rows, and its totals would overwrite the primaries' true ones. */
    private DatabaseSweep.Visitor onPrimaries(ListingNode node) {
        var own = new OwnDevices(cluster.containerRing(), node.local());
        return database -> {
            if (own.isEmpty() || own.primaryIndex(database.location()) >= 0) {
                update(database);
            }
        };
    }

    private void update(Database database) throws IOException, InterruptedException {
        if (database.rememberedSummary().filter(known -> !isDue(known)).isPresent()) {
            return;
        }
        pace.await();
        DatabaseSummary summary = database.summary();
        if (!isDue(summary)) {
            return;
        }
        names.require(database, summary);
        Placement account = cluster.placeAccount(summary.account());
        List<Integer> statuses = send(summary, account);
        int replicas = account.primaries().size();
        long accepted = statuses.stream().filter(status -> status / 100 == 2).count();
        boolean accountGone = Collections.frequency(statuses, 404) == replicas;
        // A majority is not enough: totals have no time, so a replica that missed these could spread its old ones.
        if (accepted == replicas || (accountGone && summary.isDeleted())) {
            database.change(tables -> tables.header().setReported(summary.report()));
        } else if (accepted <= replicas / 2) {
            LOG.warn(
                    "The account of {} answered {}; it is left alone for {} s",
                    Urls.quote(summary.path()),
                    statuses,
                    suppression.toSeconds());
            quietUntil.put(summary.account(), clock.instant().plus(suppression));
        }
    }

    private boolean isDue(DatabaseSummary summary) {
        Instant quiet = quietUntil.getIfPresent(summary.account());
        return summary.owesReport() && (quiet == null || !quiet.isAfter(clock.instant()));
    }

    private List<Integer> send(DatabaseSummary summary, Placement account) throws IOException {
        Request report = Request.of("PUT", summary.path())
                .withHeaders(summary.report().headers(summary.policy()).set(ContainerReport.OVERRIDE_DELETED, "yes"));
        try (var calls = new Fanout<Integer>(_ -> {})) {
            for (Device replica : account.primaries()) {
                calls.start(() -> nodes.call(Target.forReplication(replica, account.partition()), report)
                        .status());
            }
            return calls.gather(_ -> false, Duration.ZERO);
        }
    }
}
