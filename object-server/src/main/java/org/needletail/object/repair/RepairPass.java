package org.needletail.object.repair;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.RepairBacklog;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.common.disk.Disk;
import org.needletail.object.diskfile.Partition;
import org.needletail.object.hashes.Summaries;
import org.needletail.ring.Ring;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A pass of the replicator or the reconstructor: take stock, compare, then work through each device, most urgent first. */
final class RepairPass {
    private static final Logger LOG = LoggerFactory.getLogger(RepairPass.class);

    /** A partition that is being written to would differ again at once, so it joins only one pass in so many. */
    private static final int BUSY_PASSES = 8;

    private static final Duration BUSY_WITHIN = Duration.ofSeconds(2);

    private final Cluster cluster;
    private final Strategy strategy;
    private final Summaries summaries;
    private final Inventory inventory;
    private final Survey survey;
    private final Push push;
    private final Handover handover;
    private final Duration interval;
    private final Duration idleInterval;
    private final Duration limit;
    private final int jobsPerDevice;
    private final AtomicInteger passes = new AtomicInteger();
    private final AtomicInteger tried = new AtomicInteger();
    private volatile @Nullable RepairBacklog latest;

    RepairPass(Node node, Strategy strategy, Peers peers, Section conf) {
        this.cluster = node.environment().cluster();
        this.strategy = strategy;
        this.summaries = node.summaries();
        interval = conf.seconds("interval", conf.decimal("run_pause", 30));
        idleInterval = Collections.max(List.of(interval, conf.seconds("idle_interval", 0)));
        limit = Duration.ofSeconds(conf.number("lockup_timeout", 1800, 1, Integer.MAX_VALUE));
        jobsPerDevice = conf.integer("jobs_per_device", 2, 1, 64);
        inventory = new Inventory(
                node.store(),
                summaries,
                node.local(),
                strategy,
                node.environment().clock());
        survey = new Survey(peers, strategy, limit);
        push = new Push(peers, strategy, node.hasher());
        handover = new Handover(
                peers,
                strategy,
                node.hasher(),
                node.reclaimer(),
                new Deletions(peers.nodes(), cluster.conf().hasher()));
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
                summaries.forget(partition);
            }
            return repeated
                    && (pass + partition.number()) % BUSY_PASSES != 0
                    && summaries.changedWithin(partition, BUSY_WITHIN);
        };
        List<Holding> work = new ArrayList<>();
        boolean allWell = true;
        for (Policy policy : inventory.policies(limit)) {
            if (!cluster.hasRingFor(policy)) {
                LOG.error(
                        "Not repairing {}, which is wider than the layouts ring; put the wider ring back",
                        policy.name());
            } else {
                List<Holding> holdings = inventory.take(policy, cluster.objectRing(policy), postponed, limit);
                survey.run(policy, holdings, repeated ? idleInterval.multipliedBy(2) : Duration.ZERO);
                allWell &= holdings.stream().noneMatch(Holding::isSuspect);
                holdings.stream().filter(Holding::needsWork).forEach(work::add);
            }
        }
        long leaving = work.stream().filter(Holding::hasGuests).count();
        tried.set(0);
        latest = new RepairBacklog(work.size(), work.size(), leaving);
        if (!work.isEmpty()) {
            LOG.info("{} has {} partitions to see to", strategy.name(), work.size());

            if (leaving > 0) {
                LOG.info("{} has {} partitions to hand over", strategy.name(), leaving);
            }
            workThrough(work);
        } else if (repeated && allWell) {
            Thread.sleep(idleInterval.minus(interval));
        }
    }

    private void workThrough(List<Holding> work) throws InterruptedException {
        Map<Disk, Queue<Holding>> queues = new HashMap<>();
        work.stream()
                .map(holding -> Map.entry(holding.urgency(), holding))
                .sorted(Map.Entry.comparingByKey())
                .map(Map.Entry::getValue)
                .forEach(holding -> queues.computeIfAbsent(
                                holding.partition().disk(), _ -> new ConcurrentLinkedQueue<>())
                        .add(holding));
        // Two devices of this node that share a partition would only wait for each other's locks.
        Map<Integer, ReentrantLock> turns = new ConcurrentHashMap<>();
        List<Runnable> workers = new ArrayList<>();
        for (Queue<Holding> queue : queues.values()) {
            workers.addAll(Collections.nCopies(jobsPerDevice, () -> {
                for (Holding holding = queue.poll(); holding != null && PassTasks.mayGoOn(); holding = queue.poll()) {
                    ReentrantLock turn =
                            turns.computeIfAbsent(holding.partition().number(), _ -> new ReentrantLock());
                    turn.lock();
                    try {
                        seeTo(holding);
                    } finally {
                        turn.unlock();
                        tried.incrementAndGet();
                    }
                }
            }));
        }
        PassTasks.run(workers, limit);
    }

    private void seeTo(Holding holding) {
        Partition partition = holding.partition();
        Ring ring = cluster.objectRing(partition.policy());
        try {
            if (!ring.primaries(partition.number()).equals(holding.primaries())) {
                // The ring has changed since the pass began.
                return;
            }
            if (holding.hasGuests()) {
                handover.run(holding);
                summaries.forget(partition);
            }
            if (!holding.isHandoff()) {
                push.run(holding, ring);
            }
        } catch (IOException | RuntimeException e) {
            LOG.error("Skipping {}: {}", partition, e.toString());
        }
    }
}
