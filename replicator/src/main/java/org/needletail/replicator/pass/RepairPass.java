package org.needletail.replicator.pass;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElseGet;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.diskfile.Partition;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.disk.Disk;
import org.needletail.node.reclaim.DataFolder;
import org.needletail.node.reclaim.PassTally;
import org.needletail.node.reclaim.RepairBacklog;
import org.needletail.node.reclaim.Watermarks;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.node.voting.Voters;
import org.needletail.object.store.ObjectNode;
import org.needletail.replicator.ssync.PeerClient;
import org.needletail.replicator.voting.CatchUp;
import org.needletail.ring.Ring;
import org.needletail.transport.Endpoint;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A pass of the replicator or the reconstructor: take stock, compare, then work through each device, most urgent first. */
final class RepairPass {
    private static final Logger LOG = LoggerFactory.getLogger(RepairPass.class);

    /** A partition that is being written to would differ again at once, so it joins only one pass in so many. */
    private static final int BUSY_PASSES = 8;

    private static final Duration BUSY_WITHIN = Duration.ofSeconds(2);

    private final ObjectNode node;
    private final Cluster cluster;
    private final RepairStrategy strategy;
    private final PeerClient peers;
    private final Inventory inventory;
    private final PeerComparison survey;
    private final SyncJob push;
    private final RevertJob revert;
    private final StaleObjects stale;
    private final Watermarks watermarks;
    private final Duration interval;
    private final Duration idleInterval;
    private final Duration limit;
    private final int jobsPerDevice;
    private final AtomicInteger passes = new AtomicInteger();
    private final AtomicInteger tried = new AtomicInteger();
    private volatile @Nullable RepairBacklog latest;

    private record Job(LocalPartition held, PassTally tally) {}

    RepairPass(ObjectNode node, RepairStrategy strategy, PeerClient peers, Section conf) {
        this.cluster = node.environment().cluster();
        this.node = node;
        this.strategy = strategy;
        this.peers = peers;
        interval = conf.seconds("interval", conf.decimal("run_pause", 30));
        idleInterval = Collections.max(List.of(interval, conf.seconds("idle_interval", 0)));
        limit = Duration.ofSeconds(conf.number("lockup_timeout", 1800, 1, Integer.MAX_VALUE));
        jobsPerDevice = conf.integer("jobs_per_device", 2, 1, 64);
        inventory = new Inventory(node.store(), node.local(), strategy);
        watermarks = node.watermarks();
        stale = new StaleObjects(node, peers.nodes());
        survey = new PeerComparison(peers, strategy, limit);
        push = new SyncJob(peers, strategy);
        revert = new RevertJob(peers, strategy, new TombstoneFetcher(peers.nodes()));
    }

    Duration interval() {
        return interval;
    }

    Optional<RepairBacklog> backlog() {
        return Optional.ofNullable(latest)
                .map(work ->
                        new RepairBacklog(work.found(), Math.max(0, work.found() - tried.get()), work.handovers()));
    }

    /** A pass that is {@code repeated} may leave a few things to the next, and is the cheaper for it. */
    void run(boolean repeated) throws InterruptedException {
        int pass = passes.incrementAndGet();
        Predicate<Partition> postponed = partition -> {
            if (!repeated) {
                partition.forgetSummary();
            }
            return repeated && (pass + partition.number()) % BUSY_PASSES != 0 && partition.changedWithin(BUSY_WITHIN);
        };
        List<Job> work = new ArrayList<>();
        List<PassTally> tallies = new ArrayList<>();
        boolean allWell = true;
        for (Policy policy : inventory.policies(limit)) {
            if (!cluster.hasRingFor(policy)) {
                LOG.error(
                        "Not repairing {}, which is wider than the layouts ring; put the wider ring back",
                        policy.name());
            } else {
                for (Job job : compare(policy, postponed, repeated, tallies)) {
                    allWell &= !job.held.isSuspect();
                    if (job.held.needsWork()) {
                        work.add(job);
                    } else {
                        new RepairOutcome(job.held).tell(job.tally);
                    }
                }
            }
        }
        long leaving = work.stream().filter(job -> job.held.hasMisplaced()).count();
        tried.set(0);
        latest = new RepairBacklog(work.size(), work.size(), leaving);
        if (!work.isEmpty()) {
            LOG.info("{} has {} partitions out of sync", strategy.name(), work.size());

            if (leaving > 0) {
                LOG.info("{} has {} partitions to revert", strategy.name(), leaving);
            }
            workThrough(work);
        }
        tallies.forEach(watermarks.progress()::finish);
        allWell &= catchUp();
        if (repeated && allWell) {
            Thread.sleep(idleInterval.minus(interval));
        }
    }

    /** Tells whether every device is a voter in all its partitions. */
    private boolean catchUp() throws InterruptedException {
        boolean allVote = true;
        for (Policy policy : cluster.conf().policies().all()) {
            Voters voters = node.store().voters().get(policy.index());
            if (voters != null && strategy.covers(policy)) {
                var comparison = new ObjectCatchUp(node.store(), policy, strategy, peers);
                TaskGroup.runAll(
                        watermarks.ownDisks(node.store().folderOf(policy)).stream()
                                .<Runnable>map(disk -> () -> new CatchUp(voters, node.local(), comparison).run(disk))
                                .toList(),
                        limit);
                allVote &= voters.catchingUp().isEmpty();
            }
        }
        return allVote;
    }

    /** Adds a tally for each device that has been listed whole. */
    private List<Job> compare(Policy policy, Predicate<Partition> postponed, boolean repeated, List<PassTally> tallies)
            throws InterruptedException {
        DataFolder folder = node.store().folderOf(policy);
        Set<Endpoint> takenForDown = watermarks.beginPass(folder);
        Map<Disk, PassTally> devices = new HashMap<>();
        for (Disk disk : watermarks.ownDisks(folder)) {
            stale.judge(disk, policy);
            devices.put(disk, watermarks.progress().begin(disk, folder));
        }
        Inventory.Stock stock = inventory.take(policy, cluster.objectRing(policy), devices, postponed, limit);
        survey.run(policy, stock.allHeld(), repeated ? idleInterval.multipliedBy(2) : Duration.ZERO, takenForDown);
        stock.listed().stream().map(devices::get).forEach(tallies::add);
        return stock.allHeld().stream()
                .map(held -> new Job(
                        held, requireNonNull(devices.get(held.partition().disk()))))
                .toList();
    }

    private void workThrough(List<Job> work) throws InterruptedException {
        Map<Disk, Queue<Job>> queues = new HashMap<>();
        work.stream()
                .map(job -> Map.entry(job.held.urgency(), job))
                .sorted(Map.Entry.comparingByKey())
                .map(Map.Entry::getValue)
                .forEach(job -> queues.computeIfAbsent(job.held.partition().disk(), _ -> new ConcurrentLinkedQueue<>())
                        .add(job));
        Map<Partition, RepairOutcome> outcomes = new ConcurrentHashMap<>();
        // Two devices of this node that share a partition would only wait for each other's locks.
        Map<Integer, ReentrantLock> turns = new ConcurrentHashMap<>();
        List<Runnable> workers = new ArrayList<>();
        for (Queue<Job> queue : queues.values()) {
            workers.addAll(Collections.nCopies(jobsPerDevice, () -> {
                for (Job job = queue.poll(); job != null && TaskGroup.mayGoOn(); job = queue.poll()) {
                    Partition partition = job.held.partition();
                    ReentrantLock turn = turns.computeIfAbsent(partition.number(), _ -> new ReentrantLock());
                    turn.lock();
                    try {
                        repair(job.held).ifPresent(outcome -> outcomes.put(partition, outcome));
                    } finally {
                        turn.unlock();
                        tried.incrementAndGet();
                    }
                }
            }));
        }
        TaskGroup.runAll(workers, limit);
        for (Job job : work) {
            requireNonNullElseGet(outcomes.get(job.held.partition()), () -> RepairOutcome.unfinished(job.held))
                    .tell(job.tally);
        }
    }

    /** Empty if it did not get to the end. */
    private Optional<RepairOutcome> repair(LocalPartition held) {
        Partition partition = held.partition();
        Ring ring = cluster.objectRing(partition.policy());
        var outcome = new RepairOutcome(held);
        try {
            if (!ring.primaries(partition.number()).equals(held.primaries())) {
                // The ring has changed since the pass began.
                return Optional.empty();
            }
            if (held.hasMisplaced()) {
                revert.run(held, outcome);
                partition.forgetSummary();
            }
            if (!held.isHandoff()) {
                push.run(held, ring, outcome);
            }
            return Optional.of(outcome).filter(_ -> TaskGroup.mayGoOn());
        } catch (IOException | RuntimeException e) {
            Daemon.countSkipped();
            LOG.error("Skipping {}: {}", partition, e.toString());
            return Optional.empty();
        }
    }
}
