package org.needletail.lifecycle.reaper;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.layer.ListingPage;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.Md5;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.TimestampSource;
import org.needletail.common.Urls;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.database.Databases;
import org.needletail.listing.database.ListingNode;
import org.needletail.listing.rows.ListedRow;
import org.needletail.listing.rows.RowSelection;
import org.needletail.listing.upkeep.DatabaseSweep;
import org.needletail.listing.upkeep.NameCheck;
import org.needletail.listing.upkeep.OwnDevices;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.tasks.TaskGroup;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Deletes the objects and containers of deleted accounts. The account's primaries share its containers out. */
public final class AccountReaper {
    private static final Logger LOG = LoggerFactory.getLogger(AccountReaper.class);
    private static final String NAME = "account-reaper";
    private static final int PAGE = 1000;

    private final Cluster cluster;
    private final InstantSource clock;
    private final TimestampSource stamps;
    private final NameCheck names;
    private final DatabaseSweep sweep;
    private final Layers layers;
    private final Duration delay;
    private final Duration warnAfter;

    /** So many containers at once, and so many objects in each. */
    private final int width;

    private AccountReaper(Section conf, Environment environment, Databases databases) {
        cluster = environment.cluster();
        clock = environment.clock();
        stamps = new TimestampSource(clock);
        names = new NameCheck(environment);
        sweep = new DatabaseSweep(NAME, conf, databases, 1);
        layers = Layers.open(environment, new NodeClient(environment, conf, 10));
        delay = conf.seconds("delay_reaping", 0);
        warnAfter = conf.seconds("reap_warn_after", 30 * 86_400);
        width = (int) Math.sqrt(conf.integer("concurrency", 25, 1, 10_000));
    }

    public static Daemon daemon(ConfFile file, ListingNode node) {
        Environment environment = node.environment();
        Databases databases = node.databases();
        Section conf = file.section(NAME);
        var reaper = new AccountReaper(conf, environment, databases);
        return new Daemon(NAME, conf.seconds("interval", 3600), () -> {
            var own = new OwnDevices(environment.cluster().accountRing(), node.local());
            reaper.sweep.run(node::isInService, database -> reaper.reap(database, own));
        });
    }

    private void reap(Database database, OwnDevices own) throws IOException {
        int share = own.primaryIndex(database.location());
        if (share < 0) {
            return;
        }
        DatabaseSummary account = database.summary();
        Instant due = account.lifetime().deletedAt().toInstant().plus(delay);
        if (!account.lifetime().endsInDelete() || account.isEmpty() || due.isAfter(clock.instant())) {
            return;
        }
        names.require(database, account);
        if (!isDeletedOnMostPrimaries(account)) {
            LOG.warn(
                    "Account {} is not reaped, as most of its primaries do not call it deleted; if it should be,"
                            + " delete it again",
                    Urls.quote(account.account()));
            return;
        }
        if (clock.instant().isAfter(due.plus(warnAfter))) {
            LOG.warn(
                    "Account {} has not been reaped since {}",
                    Urls.quote(account.account()),
                    account.lifetime().deletedAt().iso());
        }
        int shares = own.ring().primaries(database.location().partition()).size();
        try (var tasks = new TaskGroup(width)) {
            for (List<String> page = containersAfter(database, "");
                    !page.isEmpty();
                    page = containersAfter(database, page.getLast())) {
                for (String container : page) {
                    if (shareOf(container, shares) == share) {
                        var key = new ContainerKey(account.account(), container);
                        tasks.start(() -> Daemon.attempt(NAME, key, () -> reapContainer(key)));
                    }
                }
            }
            tasks.finish();
        }
    }

    /** More than half, so that the others cannot have taken a later PUT between them. */
    private boolean isDeletedOnMostPrimaries(DatabaseSummary account) throws IOException {
        List<ContainerLayer.Replica> replicas =
                layers.containers().askPrimaries(ContainerKey.ofAccount(account.account()), null, ReadOption.REPAIR);
        return replicas.stream()
                        .filter(replica -> replica.state() == ContainerLayer.Replica.State.DELETED)
                        .count()
                > replicas.size() / 2;
    }

    /** As Swift's reapers divide the work, so that a mixed cluster leaves nothing out. */
    private static int shareOf(String container, int shares) {
        return new BigInteger(Md5.hex(Text.encode(container)), 16)
                .mod(BigInteger.valueOf(shares))
                .intValue();
    }

    private static List<String> containersAfter(Database account, String marker) throws IOException {
        return account.read(tables -> tables.rows().list(RowSelection.after(marker, PAGE), 0)).stream()
                .map(ListedRow::name)
                .toList();
    }

    private void reapContainer(ContainerKey container) throws IOException {
        try (var tasks = new TaskGroup(width)) {
            for (String marker = ""; marker != null; ) {
                marker = reapPage(container, marker, tasks);
            }
            tasks.finish();
        }
        try {
            layers.containers().delete(container, WriteOptions.at(stamps.next(), WriteOption.ACCOUNT_DELETED));
        } catch (StoreException.NotFound gone) {
            return;
        }
        LOG.info("Reaped {}", container);
    }

    /** The last name on the page; null if there was none. */
    private @Nullable String reapPage(ContainerKey container, String marker, TaskGroup tasks) throws IOException {
        ListingPage page;
        try {
            page = layers.containers().list(container, ListQuery.ALL.after(marker), ReadOption.RESERVED_NAMES);
        } catch (StoreException.NotFound gone) {
            return null;
        }
        Policy policy = page.info().policy(cluster.conf().policies());
        String last = null;
        for (ListingEntry entry : page.entries()) {
            last = entry.name();
            var object = new ObjectKey(
                    policy, new ObjectName(container.account(), requireNonNull(container.container()), last));
            tasks.start(() -> Daemon.attempt(NAME, object, () -> reapObject(object)));
        }
        return last;
    }

    /** Waits for every node, because the container can go only once each of its replicas has lost the row. */
    private void reapObject(ObjectKey object) throws IOException {
        try {
            layers.guarded()
                    .delete(object, WriteOptions.at(stamps.next(), WriteOption.INTERNAL, WriteOption.ALL_REPLICAS));
        } catch (StoreException.NotFound onlyListed) {
            // The tombstone takes its row away all the same.
        }
    }
}
