package org.needletail.object.repair;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.RepairBacklog;
import org.needletail.cluster.RepairHints;
import org.needletail.cluster.reclaim.DataFolder;
import org.needletail.cluster.reclaim.Unquarantine;
import org.needletail.cluster.reclaim.Watermarks;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.common.daemon.Daemon;
import org.needletail.common.daemon.Scheduler;
import org.needletail.common.disk.Disk;
import org.needletail.object.audit.ObjectAuditor;
import org.needletail.object.diskfile.ObjectStore;
import org.needletail.object.listing.Relister;
import org.needletail.object.ssync.SsyncReceiver;
import org.needletail.object.ssync.SsyncSender;
import org.needletail.transport.Handler;
import org.needletail.transport.Response;

/** One node's part in repair: the requests that it answers, and the daemons that it runs. */
public final class Repair implements AutoCloseable {
    private static final int MENDERS = 4;
    private static final double NODE_TIMEOUT = 60;

    private final Node node;
    private final NodeClient calls;
    private final HintQueue hints;
    private final Mender mender;
    private final Comparisons comparisons;
    private final Digests digests;
    private final SsyncReceiver receiver;
    private final List<RepairPass> passes = new ArrayList<>();
    private final List<Strategy> enabled;
    private final List<Daemon> daemons = new ArrayList<>();
    private final Scheduler menders = new Scheduler();
    private final boolean replicates;
    private volatile boolean repeating;

    /**
     * Starts nothing yet.
     *
     * @param hints where the store reports what it quarantines
     * @param objects the object server
     */
    public Repair(ConfFile conf, Node node, HintQueue hints, Handler objects, List<Strategy> strategies) {
        Section server = conf.section("app:object-server");
        Environment environment = node.environment();
        ObjectStore store = node.store();
        this.node = node;
        calls = new NodeClient(environment, server, 3);
        Map<Strategy, Peers> peers = new LinkedHashMap<>();
        for (Strategy strategy : strategies) {
            Section section = conf.section(strategy.name());
            var nodes = new NodeClient(environment, section, NODE_TIMEOUT);
            var others = new Peers(nodes, new SsyncSender(nodes, store.cluster().hasher(), strategy));
            var pass = new RepairPass(node, strategy, others, section);
            peers.put(strategy, others);
            passes.add(pass);
            daemons.add(new Daemon(strategy.name(), pass.interval(), () -> pass.run(repeating)));
        }
        this.hints = hints;
        replicates = server.bool("replication_server", true);
        mender = new Mender(node, hints, peers, calls);
        comparisons = new Comparisons(store, node.hasher(), node.summaries(), environment.clock());
        digests = new Digests(store, node.summaries());
        receiver = new SsyncReceiver(store, objects, server);
        enabled = strategies.stream()
                .filter(strategy -> conf.has(strategy.name()))
                .toList();
        var relister = new Relister(environment, server, node.local(), node.reclaimer());
        var auditor =
                new ObjectAuditor(store, node.hasher(), mender::askForCopy, relister, conf.section(ObjectAuditor.NAME));
        daemons.add(new Daemon(ObjectAuditor.NAME, auditor.interval(), () -> auditor.run(repeating)));
    }

    /** Answers the methods of repair, and passes the rest on. */
    public Handler around(Handler objects) {
        return request -> switch (request.method()) {
            case "REPLICATE" -> replicates ? comparisons.replicate(request) : Response.of(405);
            case "SSYNC" -> replicates ? receiver.handle(request) : Response.of(405);
            case Survey.METHOD -> replicates ? comparisons.survey(request) : Response.of(405);
            case Watermarks.METHOD -> node.watermarks().answer(request);
            case Digests.METHOD -> digests.answer(request);
            case RepairHints.METHOD -> mender.accept(request);
            default -> objects.handle(request);
        };
    }

    public List<Daemon> daemons() {
        return List.copyOf(daemons);
    }

    /** Empty until a pass has taken stock. */
    public Optional<RepairBacklog> backlog() {
        return passes.stream().flatMap(pass -> pass.backlog().stream()).reduce(RepairBacklog::plus);
    }

    public void unquarantine(Unquarantine run) throws IOException {
        Cluster cluster = node.environment().cluster();
        ObjectStore store = node.store();
        Instant tooOld =
                node.environment().clock().instant().minus(node.reclaimer().reclaimAge());
        for (Disk disk : store.disks().available()) {
            for (Policy policy : disk.call(() -> store.policies(disk))) {
                if (cluster.hasRingFor(policy)) {
                    run.run(
                            disk,
                            DataFolder.of(cluster, policy),
                            tooOld,
                            new ObjectRestorer(cluster, store, calls, disk, policy, run));
                }
            }
        }
    }

    /** From now on passes repeat, and hints are followed for the policies whose daemon the conf names. */
    public void daemonsStarted() {
        repeating = true;
        hints.open(policy -> enabled.stream().anyMatch(strategy -> strategy.covers(policy)));
        for (int i = 0; i < MENDERS; i++) {
            menders.start(new Daemon("object-mender", Duration.ZERO, mender::mendNext));
        }
    }

    @Override
    public void close() {
        menders.close();
    }
}
