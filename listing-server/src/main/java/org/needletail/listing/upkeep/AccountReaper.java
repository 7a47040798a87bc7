package org.needletail.listing.upkeep;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Broadcast;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.ListingReader;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Quorum;
import org.needletail.cluster.Target;
import org.needletail.cluster.UpdateRoute;
import org.needletail.cluster.lifepoints.Address;
import org.needletail.cluster.lifepoints.Guard;
import org.needletail.common.Json;
import org.needletail.common.Md5;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.common.Urls;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.common.daemon.Daemon;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.Databases;
import org.needletail.listing.database.ListingNode;
import org.needletail.listing.database.Summary;
import org.needletail.listing.rows.Entry;
import org.needletail.listing.rows.Report;
import org.needletail.listing.rows.Selection;
import org.needletail.transport.Headers;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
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
    private final Sweep sweep;
    private final NodeClient nodes;
    private final ListingReader listings;
    private final Broadcast broadcast;
    private final Duration delay;
    private final Duration warnAfter;

    /** So many containers at once, and so many objects in each. */
    private final int width;

    private AccountReaper(Section conf, Environment environment, Databases databases) {
        cluster = environment.cluster();
        clock = environment.clock();
        stamps = new TimestampSource(clock);
        names = new NameCheck(environment);
        sweep = new Sweep(NAME, conf, databases, 1);
        nodes = new NodeClient(environment, conf, 10);
        listings = new ListingReader(nodes);
        broadcast = new Broadcast(nodes);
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

    private void reap(Database database, OwnDevices own) throws IOException, InterruptedException {
        int share = own.primaryIndex(database.location());
        if (share < 0) {
            return;
        }
        Summary account = database.summary();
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
        try (var crew = new Crew(NAME, width)) {
            for (List<String> page = containersAfter(database, "");
                    !page.isEmpty();
                    page = containersAfter(database, page.getLast())) {
                for (String container : page) {
                    if (shareOf(container, shares) == share) {
                        crew.start(
                                Urls.quote(account.path() + "/" + container),
                                () -> reapContainer(account.account(), container));
                    }
                }
            }
        }
    }

    /** More than half, so that the others cannot have taken a later PUT between them. */
    private boolean isDeletedOnMostPrimaries(Summary account) {
        Placement placement = cluster.placeAccount(account.account());
        long agreeing = placement.primaries().stream()
                .map(device -> nodes.call(
                        Target.forReplication(device, placement.partition()), Request.of("HEAD", account.path())))
                .filter(answer -> answer.status() == 404
                        && "Deleted".equals(answer.headers().get("X-Account-Status")))
                .count();
        return agreeing > placement.primaries().size() / 2;
    }

    /** As Swift's reapers divide the work, so that a mixed cluster leaves nothing out. */
    private static int shareOf(String container, int shares) {
        return new BigInteger(Md5.hex(Text.encode(container)), 16)
                .mod(BigInteger.valueOf(shares))
                .intValue();
    }

    private static List<String> containersAfter(Database account, String marker) throws IOException {
        return account.read(tables -> tables.rows().list(Selection.after(marker, PAGE), 0)).stream()
                .map(Entry::name)
                .toList();
    }

    private void reapContainer(String account, String name) throws IOException, InterruptedException {
        Placement container = cluster.placeContainer(account, name);
        try (var crew = new Crew(NAME, width)) {
            for (String marker = ""; marker != null; ) {
                marker = reapPage(container, account, name, marker, crew);
            }
        }
        List<Headers> headers = Broadcast.headersFor(container, stamped().set(Report.OVERRIDE_DELETED, "yes"));
        int quorum = Quorum.of(headers.size());
        UpdateRoute.ACCOUNT.assign(cluster.placeAccount(account), headers, quorum);
        int status = broadcast.send("DELETE", container, headers, quorum).status();
        LOG.info("Reaping {} ended with {}", Urls.quote(container.path()), status);
    }

    /** The last name on the page; null if there was none. */
    private @Nullable String reapPage(Placement container, String account, String name, String marker, Crew crew)
            throws IOException, InterruptedException {
        Request request = Request.of("GET", container.path())
                .withQuery(Query.NONE.with("format", "json").with("marker", marker));
        request.headers().set(Backend.ALLOW_RESERVED_NAMES, "true");
        Response listing = listings.read(container, request);
        if (listing.status() == 404) {
            return null;
        }
        JsonNode page = Json.read(listing.body().readAll(Integer.MAX_VALUE))
                .filter(json -> listing.isSuccess() && json.isArray())
                .orElseThrow(() -> new IOException("its listing answered " + listing.status()));
        long index = listing.headers().number(Backend.POLICY_INDEX).orElse(0);
        Policy policy = cluster.conf()
                .policies()
                .byIndex((int) index)
                .orElseThrow(() -> new IOException("swift.conf has no policy " + index));
        String last = null;
        for (JsonNode entry : page) {
            last = entry.path("name").asText();
            var object = new ObjectName(account, name, last);
            crew.start(object, () -> reapObject(container, policy, object));
        }
        return last;
    }

    private void reapObject(Placement container, Policy policy, ObjectName name) throws IOException {
        Timestamp now = stamps.next();
        int allowed = new Guard(cluster, nodes).mayDelete(new Address(policy, name), now);
        if (allowed != 200) {
            LOG.warn("Not reaping {}, which {} protected", name, allowed == 403 ? "is" : "may be");
            return;
        }
        Placement object = cluster.placeObject(policy, name);
        List<Headers> headers = Broadcast.headersFor(
                object, new Headers().set(Backend.TIMESTAMP, now.internal()).set(Backend.POLICY_INDEX, policy.index()));
        UpdateRoute.CONTAINER.assign(container, headers, headers.size());
        // Waits for every node, because the container can go only once each of its replicas has lost the row.
        var _ = broadcast.sendTombstone(object, headers, headers.size());
    }

    private Headers stamped() {
        return new Headers().set(Backend.TIMESTAMP, stamps.next().internal());
    }
}
