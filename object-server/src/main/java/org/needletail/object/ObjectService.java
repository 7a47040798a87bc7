package org.needletail.object;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.needletail.common.conf.ConfFile;
import org.needletail.node.StorageService;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.disk.Disks;
import org.needletail.node.disk.HashCheck;
import org.needletail.node.reclaim.RepairBacklog;
import org.needletail.node.reclaim.RepairReport;
import org.needletail.node.reclaim.Unquarantine;
import org.needletail.node.server.NodeHandler;
import org.needletail.node.voting.Voters;
import org.needletail.object.audit.ObjectAuditor;
import org.needletail.object.listing.ObjectUpdater;
import org.needletail.object.listing.Relister;
import org.needletail.object.replication.RepairEndpoints;
import org.needletail.object.server.ObjectServer;
import org.needletail.object.store.ObjectNode;
import org.needletail.object.store.ObjectStore;
import org.needletail.transport.Handler;

/** What an object server's conf runs. */
public final class ObjectService implements StorageService {
    private final ObjectNode node;
    private final Repairer repairer;
    private final List<Daemon> daemons = new ArrayList<>();
    private final Handler handler;
    private volatile boolean repeating;

    /** {@code more} are the daemons of other modules that work on this node's devices. */
    public ObjectService(ConfFile conf, ObjectNode node, Repairer repairer, List<Daemon> more) {
        this.node = node;
        this.repairer = repairer;
        handler = new NodeHandler("object-server", node.server(), new RepairEndpoints(node, new ObjectServer(node)));
        var auditor = new ObjectAuditor(
                node.store(), repairer::replace, new Relister(node), conf.section(ObjectAuditor.NAME));
        daemons.addAll(repairer.daemons());
        daemons.add(new Daemon(ObjectAuditor.NAME, auditor.interval(), () -> auditor.run(repeating)));
        daemons.add(new ObjectUpdater(conf, node).daemon());
        daemons.addAll(more);
    }

    public ObjectStore store() {
        return node.store();
    }

    @Override
    public Handler handler() {
        return handler;
    }

    @Override
    public List<Daemon> daemons() {
        return List.copyOf(daemons);
    }

    @Override
    public Disks disks() {
        return node.store().disks();
    }

    @Override
    public Optional<RepairBacklog> backlog() {
        return repairer.backlog();
    }

    @Override
    public List<RepairReport> repairReports() {
        return node.watermarks().progress().reports("objects");
    }

    @Override
    public HashCheck hashCheck() {
        return node.store().format().hashCheck();
    }

    @Override
    public void unquarantine(Unquarantine run) throws IOException {
        repairer.unquarantine(run);
    }

    @Override
    public void daemonsStarted() {
        repeating = true;
        repairer.daemonsStarted();
    }

    @Override
    public void close() {
        repairer.close();
        disks().close();
    }

    @Override
    public List<Voters> voters() {
        return List.copyOf(node.store().voters().values());
    }
}
