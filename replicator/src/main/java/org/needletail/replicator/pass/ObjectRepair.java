package org.needletail.replicator.pass;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.RepairHints;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.diskfile.DiskFile;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.daemon.Scheduler;
import org.needletail.node.disk.Disk;
import org.needletail.node.reclaim.RepairBacklog;
import org.needletail.node.reclaim.Unquarantine;
import org.needletail.object.Repairer;
import org.needletail.object.store.ObjectNode;
import org.needletail.object.store.ObjectStore;
import org.needletail.replicator.ssync.PeerClient;
import org.needletail.replicator.ssync.SsyncSender;

/** One node's repair daemons, and the read repair that follows hints between their passes. */
public final class ObjectRepair implements Repairer {
    private static final int READ_REPAIRS_AT_ONCE = 4;
    private static final double NODE_TIMEOUT = 60;

    private final ObjectNode node;
    private final NodeClient calls;
    private final ReadRepair readRepair;
    private final List<RepairPass> passes = new ArrayList<>();
    private final List<RepairStrategy> enabled;
    private final List<Daemon> daemons = new ArrayList<>();
    private final Scheduler scheduler;

    /** Each strategy becomes a daemon. Nothing starts yet. */
    public ObjectRepair(ConfFile conf, ObjectNode node, List<RepairStrategy> strategies) {
        this.node = node;
        calls = new NodeClient(node.environment(), node.server(), 3);
        scheduler = new Scheduler(node.environment().clock());
        Map<RepairStrategy, PeerClient> peers = new LinkedHashMap<>();
        for (RepairStrategy strategy : strategies) {
            Section section = conf.section(strategy.name());
            var nodes = new NodeClient(node.environment(), section, NODE_TIMEOUT);
            var others = new PeerClient(nodes, new SsyncSender(nodes, strategy));
            var pass = new RepairPass(node, strategy, others, section);
            peers.put(strategy, others);
            passes.add(pass);
            daemons.add(new Daemon(strategy.name(), pass.interval(), () -> pass.run(Daemon.isRepeated())));
        }
        readRepair = new ReadRepair(
                node, peers, new RepairHints(calls, node.store().cluster().hasher()));
        enabled = strategies.stream()
                .filter(strategy -> conf.has(strategy.name()))
                .toList();
    }

    @Override
    public List<Daemon> daemons() {
        return List.copyOf(daemons);
    }

    @Override
    public void replace(DiskFile damaged) {
        readRepair.askForCopy(damaged);
    }

    @Override
    public Optional<RepairBacklog> backlog() {
        return passes.stream().flatMap(pass -> pass.backlog().stream()).reduce(RepairBacklog::plus);
    }

    @Override
    public void unquarantine(Unquarantine run) throws IOException {
        Cluster cluster = node.environment().cluster();
        ObjectStore store = node.store();
        Instant tooOld = node.environment().clock().instant().minus(node.times().reclaimAge());
        for (Disk disk : store.disks().available()) {
            for (Policy policy : disk.call(() -> store.policies(disk))) {
                if (cluster.hasRingFor(policy)) {
                    run.run(
                            disk,
                            store.folderOf(policy),
                            tooOld,
                            new QuarantineRestorer(cluster, store, calls, disk, policy, run));
                }
            }
        }
    }

    /** Hints are followed only for the policies whose daemon the conf names. */
    @Override
    public void daemonsStarted() {

        node.hints().open(policy -> enabled.stream().anyMatch(strategy -> strategy.covers(policy)));
        for (int i = 0; i < READ_REPAIRS_AT_ONCE; i++) {
            scheduler.start(new Daemon("read-repair", Duration.ZERO, readRepair::repairNext));
        }
    }

    @Override
    public void close() {
        scheduler.close();
    }
}
