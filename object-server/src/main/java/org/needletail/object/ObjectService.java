package org.needletail.object;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.needletail.cluster.Environment;
import org.needletail.cluster.HashCheck;
import org.needletail.cluster.LocalDevices;
import org.needletail.cluster.NodeHandler;
import org.needletail.cluster.RepairBacklog;
import org.needletail.cluster.RepairReport;
import org.needletail.cluster.reclaim.StorageService;
import org.needletail.cluster.reclaim.Unquarantine;
import org.needletail.cluster.reclaim.Watermarks;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.common.daemon.Daemon;
import org.needletail.common.disk.Disks;
import org.needletail.object.diskfile.FileInspection;
import org.needletail.object.diskfile.ObjectStore;
import org.needletail.object.diskfile.Reclaimer;
import org.needletail.object.listing.ObjectUpdater;
import org.needletail.object.repair.HintQueue;
import org.needletail.object.repair.Node;
import org.needletail.object.repair.Repair;
import org.needletail.object.repair.Strategy;
import org.needletail.object.server.ObjectServer;
import org.needletail.transport.Handler;

/** What an object server's conf runs. */
public final class ObjectService implements StorageService {
    private static final String NAME = "object-server";
    private static final int DEFAULT_PORT = 6200;

    private final Disks disks;
    private final Repair repair;
    private final Watermarks watermarks;
    private final ObjectStore store;
    private final List<Daemon> daemons = new ArrayList<>();
    private final Handler handler;

    /** Each strategy becomes a daemon, and {@code more} gives those of other modules that work on this node's devices. */
    public ObjectService(
            ConfFile conf,
            Environment environment,
            List<Strategy> strategies,
            Function<ObjectStore, List<Daemon>> more) {
        Section section = conf.section("app:" + NAME);
        disks = Disks.from(section);
        var hints = new HintQueue();
        var local = new LocalDevices(section, DEFAULT_PORT);
        watermarks = new Watermarks(environment, section, disks, local, Reclaimer.reclaimAge(conf));
        store = new ObjectStore(environment.cluster(), disks, hints::suspect, watermarks);
        var objects = new ObjectServer(environment, section, store);
        repair = new Repair(conf, Node.of(conf, environment, store, local, watermarks), hints, objects, strategies);
        daemons.addAll(repair.daemons());
        daemons.add(new ObjectUpdater(conf, environment, store).daemon());
        daemons.addAll(more.apply(store));
        handler = new NodeHandler(NAME, section, repair.around(objects));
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
        return disks;
    }

    @Override
    public Optional<RepairBacklog> backlog() {
        return repair.backlog();
    }

    @Override
    public List<RepairReport> repairReports() {
        return watermarks.progress().reports("objects");
    }

    @Override
    public HashCheck hashCheck() {
        return FileInspection.hashCheck(store.cluster().hasher());
    }

    @Override
    public void unquarantine(Unquarantine run) throws IOException {
        repair.unquarantine(run);
    }

    @Override
    public void daemonsStarted() {
        repair.daemonsStarted();
    }

    @Override
    public void close() {
        repair.close();
        disks.close();
    }
}
