package org.needletail.object;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.needletail.common.conf.ConfFile;
import org.needletail.node.StorageService;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.disk.DiskWalks;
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
import org.needletail.object.store.ObjectConverter;
import org.needletail.object.store.ObjectNode;
import org.needletail.object.store.ObjectStore;
import org.needletail.transport.Handler;

/** What an object server's conf runs. */
public final class ObjectService implements StorageService {
    public static final String COMPACTOR = "object-compactor";

    /** They run whether or not the conf has a section for them. */
    public static final Set<String> ALWAYS_RUN = Set.of(COMPACTOR, ObjectConverter.NAME);

    private final ObjectNode node;
    private final Repairer repairer;
    private final List<Daemon> daemons = new ArrayList<>();
    private final Handler handler;

    /** {@code more} are the daemons of other modules that work on this node's devices. */
    public ObjectService(ConfFile conf, ObjectNode node, Repairer repairer, List<Daemon> more) {
        this.node = node;
        this.repairer = repairer;
        handler = new NodeHandler("object-server", node.server(), new RepairEndpoints(node, new ObjectServer(node)));
        var auditor = new ObjectAuditor(
                node.store(), repairer::replace, new Relister(node), conf.section(ObjectAuditor.NAME));
        daemons.addAll(repairer.daemons());
        daemons.add(new Daemon(ObjectAuditor.NAME, auditor.interval(), () -> auditor.run(Daemon.isRepeated())));
        daemons.add(new ObjectUpdater(conf, node).daemon());
        daemons.add(ObjectConverter.daemon(node.store(), conf));
        var compactions = new DiskWalks(COMPACTOR);
        daemons.add(new Daemon(
                COMPACTOR,
                conf.section(COMPACTOR).seconds("interval", 30),
                () -> compactions.run(disks().available(), node.store().format()::compact)));
        daemons.addAll(more);
    }

    public ObjectNode node() {
        return node;
    }

    /** Whether no other process can reach its objects while it runs. */
    public boolean isExclusive() throws IOException {
        return disks().available().stream().anyMatch(node.store().format()::isExclusive);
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

        repairer.daemonsStarted();
    }

    @Override
    public void close() {
        repairer.close();
        node.store().format().close();
        disks().close();
    }

    @Override
    public List<Voters> voters() {
        return List.copyOf(node.store().voters().values());
    }
}
