package org.needletail.replicator.listing;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import org.needletail.cluster.Environment;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.Target;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseException;
import org.needletail.listing.database.DatabaseLocation;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.database.Databases;
import org.needletail.listing.database.ListingNode;
import org.needletail.listing.replication.ListingPull;
import org.needletail.listing.replication.ReplicationInfo;
import org.needletail.listing.upkeep.DatabaseSweep;
import org.needletail.listing.upkeep.NameCheck;
import org.needletail.listing.upkeep.OwnDevices;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.daemon.RateLimiter;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.reclaim.PassTally;
import org.needletail.node.voting.Standing;
import org.needletail.replicator.voting.CatchUp;
import org.needletail.ring.Device;
import org.needletail.transport.Endpoint;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Pushes each of a node's databases to its other primaries, and removes those that do not belong here. */
public final class DatabaseReplicator {
    private static final Logger LOG = LoggerFactory.getLogger(DatabaseReplicator.class);

    /** Replicas that are being written to always differ, and all their new rows would be sent. So they join one pass in so many. */
    private static final int BUSY_PASSES = 8;

    private static final Duration BUSY_WITHIN = Duration.ofMillis(200);

    private final AtomicInteger passes = new AtomicInteger();
    private final String name;
    private final Environment environment;
    private final Databases databases;
    private final ListingNode node;
    private final StaleDatabases stale;
    private final DatabaseSweep sweep;
    private final NameCheck names;
    private final RateLimiter pace;
    private final DatabasePush push;
    private final ListingPull pull;
    private final RowReclaimer reclaimer;
    private final MisplacedRows misplaced;
    private final boolean handoffsOnly;

    private DatabaseReplicator(String name, Section conf, ListingNode node) {
        this.name = name;
        this.node = node;
        environment = node.environment();
        databases = node.databases();
        sweep = new DatabaseSweep(name, conf, databases, conf.integer("concurrency", 8, 1, 1024));
        names = new NameCheck(environment);
        pace = new RateLimiter(conf.decimal("databases_per_second", 50));
        push = new DatabasePush(conf, environment);
        pull = new ListingPull(new NodeClient(environment, conf, 10), node);
        reclaimer = new RowReclaimer(node);
        misplaced = new MisplacedRows(conf, environment);
        stale = new StaleDatabases(node, new DatabaseSweep(name, conf, databases, 1));
        handoffsOnly = conf.bool("handoffs_only", false);
    }

    public static Daemon daemon(ConfFile file, ListingNode node) {
        String name = node.databases().kind().label() + "-replicator";
        Section conf = file.section(name);
        var replicator = new DatabaseReplicator(name, conf, node);
        return new Daemon(
                name, conf.seconds("interval", conf.decimal("run_pause", 30)), () -> replicator.new Pass().run());
    }

    /** A database that is missing here is left to the other's pass. What one that is here lacks, it fetches. */
    private Optional<Standing> standingIfMatched(Disk disk, List<Device> primaries, int own, int other, int partition)
            throws IOException {
        Target target = Target.forReplication(primaries.get(other), partition);
        Optional<ListingPull.Holdings> theirs = pull.holdingsOf(target);
        for (String hash : theirs.map(ListingPull.Holdings::hashes).orElse(List.of())) {
            if (!pull.catchUpWith(target, databases.at(disk, partition, hash))) {
                return Optional.empty();
            }
        }
        return theirs.map(ListingPull.Holdings::standing);
    }

    /** One pass, by one version of the ring. */
    private final class Pass {
        private final OwnDevices own = new OwnDevices(databases.kind().ring(environment.cluster()), node.local());
        private final Set<Endpoint> deadServers = ConcurrentHashMap.newKeySet();
        private final Set<String> complaints = ConcurrentHashMap.newKeySet();
        private final Map<Disk, PassTally> tallies = new ConcurrentHashMap<>();
        private final boolean postponesBusy = Daemon.isRepeated() && passes.incrementAndGet() % BUSY_PASSES != 0;
        private final LongAdder checked = new LongAdder();
        private final LongAdder updated = new LongAdder();
        private final LongAdder failed = new LongAdder();
        private final LongAdder removed = new LongAdder();

        void run() throws IOException, InterruptedException {
            if (own.isEmpty()) {
                LOG.error("{} finds no device of this node in the ring; check bind_ip and bind_port", name);
                return;
            }
            long start = System.nanoTime();
            deadServers.addAll(node.watermarks().beginPass(node.folder()));
            stale.setAside(disk -> own.on(disk).isPresent());
            sweep.run(this::prepare, this::visit, this::finish);
            LOG.atLevel(
                            updated.sum() + failed.sum() + removed.sum() > 0
                                    ? org.slf4j.event.Level.INFO
                                    : org.slf4j.event.Level.DEBUG)
                    .log(
                            "{} checked {} databases in {} ms: {} replicas updated, {} failed, {} removed here",
                            name,
                            checked,
                            (System.nanoTime() - start) / 1_000_000,
                            updated,
                            failed,
                            removed);
        }

        private void finish(Disk disk) {
            node.watermarks().progress().finish(tallyOf(disk));
            if (node.voters() != null) {
                new CatchUp(node.voters(), node.local(), DatabaseReplicator.this::standingIfMatched).run(disk);
            }
        }

        private boolean prepare(Disk disk) {
            if (own.on(disk).isEmpty() || !node.isInService(disk)) {
                return false;
            }
            tallies.put(disk, node.watermarks().progress().begin(disk, node.folder()));
            try {
                reclaimer.clearTemporaryFiles(disk);
            } catch (IOException e) {
                LOG.warn("{} cannot clear tmp on {}: {}", name, disk.name(), e.toString());
            }
            return true;
        }

        private PassTally tallyOf(Disk disk) {
            return requireNonNull(tallies.get(disk));
        }

        private void visit(Database database) throws IOException, InterruptedException {
            DatabaseLocation location = database.location();
            PassTally tally = tallyOf(location.disk());
            try {
                replicate(database, tally);
            } catch (IOException | RuntimeException e) {
                if (!(e instanceof DatabaseException gone && gone.isGone())) {
                    tally.outOfSync(location.toString(), own.primaryIndex(location) < 0 ? 0 : 1);
                    tally.holdBack(location.partition());
                }
                throw e;
            }
        }

        private void replicate(Database database, PassTally tally) throws IOException, InterruptedException {
            DatabaseLocation location = database.location();
            boolean primary = own.primaryIndex(location) >= 0;
            if (primary && (handoffsOnly || (postponesBusy && database.wasAddedToWithin(BUSY_WITHIN)))) {
                tally.holdBack(location.partition());
                return;
            }
            pace.await();
            checked.increment();
            DatabaseSummary summary = reclaimIfWritable(database);
            names.require(database, summary);
            if (reclaimer.isSpent(summary)) {
                removed.add(database.removeIf(reclaimer::isSpent) ? 1 : 0);
                return;
            }
            if (primary && reclaimer.isLongDeleted(summary)) {
                // It waits only for the updater. A peer that has reclaimed its own would take a copy, and send it back.
                return;
            }
            List<ReplicationInfo> heard = new ArrayList<>();
            List<Device> primaries = own.ring().primaries(own.ring().partition(location.hash()));
            int behind = pushToAll(database, summary, primaries, heard::add);
            boolean everywhere = behind == 0;
            if (everywhere) {
                tally.inSync();
            } else {
                tally.outOfSync(summary.path(), primaries.size() - behind);
                tally.holdBack(location.partition());
            }
            if (primary) {
                learn(database, summary, heard);
                new LateRows(pull, environment.clock()).reviveIfAnyRemain(database, summary, primaries);
                boolean yielded = heard.stream().anyMatch(peer -> peer.policyFor(summary) != summary.policy());
                misplaced.queue(database, yielded ? database.summary() : summary, everywhere);
            } else if (everywhere) {
                removed.add(
                        database.removeIf(now -> ReplicationInfo.of(now).equals(ReplicationInfo.of(summary))) ? 1 : 0);
            } else {
                tally.handoffLeft();
                // If it waits for long, it must not bring back a header or a listing whose deletion has been reclaimed.
                learn(database, summary, heard);
            }
        }

        /** A disk that is full or read-only is the one whose rows most need to get out. */
        private DatabaseSummary reclaimIfWritable(Database database) throws IOException {
            try {
                return reclaimer.reclaim(database);
            } catch (DiskUnavailableException e) {
                LOG.warn("{} cannot reclaim: {}", name, e.getMessage());
                return database.summary();
            }
        }

        /** Gives how many primaries may lack some of what the summary describes. A handoff stands in for each failed disk. */
        private int pushToAll(
                Database database, DatabaseSummary summary, List<Device> primaries, Consumer<ReplicationInfo> listener)
                throws IOException {
            DatabaseLocation location = database.location();
            int partition = own.ring().partition(location.hash());
            // One that lies under the wrong partition is sent to its own device too, under the right one.
            int self = partition == location.partition()
                    ? own.on(location.disk()).orElseThrow().id()
                    : -1;
            Deque<Device> devices = new ArrayDeque<>(primaries);
            Iterator<Device> handoffs = null;
            Set<Device> behind = new HashSet<>(primaries);
            for (Device device = devices.poll(); device != null; device = devices.poll()) {
                if (device.id() == self) {
                    behind.remove(device);
                    continue;
                }
                Target target = Target.forReplication(device, partition);
                if (deadServers.contains(target.server())) {
                    failed.increment();
                    continue;
                }
                try {
                    DatabasePush.Result result = push.to(target, database, summary, listener);
                    updated.add(result == DatabasePush.Result.MATCHED ? 0 : 1);
                    if (result != DatabasePush.Result.BEHIND) {
                        behind.remove(device);
                    }
                } catch (DatabasePush.Refused refusal) {
                    note(location, target, refusal);
                    if (refusal.byFailedDisk()) {
                        handoffs = handoffs == null ? own.ring().handoffs(partition) : handoffs;
                        if (handoffs.hasNext()) {
                            devices.add(handoffs.next());
                        }
                    }
                }
            }
            return behind.size();
        }

        /** Each trouble with a device is logged once a pass, not once a database. */
        private void note(DatabaseLocation location, Target target, DatabasePush.Refused refusal) {
            failed.increment();
            if (refusal.byDeadServer()) {
                deadServers.add(target.server());
            }
            if (complaints.size() < Databases.REMEMBERED && complaints.add(target + " " + refusal.getMessage())) {
                LOG.warn("{} could not be replicated to {}: {}", location, target, refusal.getMessage());
            }
        }

        private void learn(Database database, DatabaseSummary summary, List<ReplicationInfo> heard) throws IOException {
            Timestamp horizon = reclaimer.horizon();
            if (heard.stream().anyMatch(peer -> peer.isNewsTo(summary, horizon))) {
                database.change(tables -> {
                    for (ReplicationInfo peer : heard) {
                        peer.teach(
                                tables,
                                horizon,
                                Timestamp.of(environment.clock().instant()));
                    }
                });
            }
        }
    }
}
