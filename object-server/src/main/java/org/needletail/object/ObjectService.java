package org.needletail.object;

import java.util.List;
import java.util.stream.Stream;
import org.needletail.cluster.Environment;
import org.needletail.cluster.NodeHandler;
import org.needletail.cluster.Service;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.common.daemon.Daemon;
import org.needletail.common.disk.Disks;
import org.needletail.object.diskfile.ObjectStore;
import org.needletail.object.listing.ObjectUpdater;
import org.needletail.object.repair.HintQueue;
import org.needletail.object.repair.Repair;
import org.needletail.object.repair.Strategy;
import org.needletail.object.server.ObjectServer;
import org.needletail.transport.Handler;

/** What an object server's conf runs. */
public final class ObjectService implements Service {
    private static final String NAME = "object-server";

    private final Disks disks;
    private final Repair repair;
    private final ObjectUpdater updater;
    private final Handler handler;

    /** Each strategy becomes a daemon. */
    public ObjectService(ConfFile conf, Environment environment, List<Strategy> strategies) {
        Section section = conf.section("app:" + NAME);
        disks = Disks.from(section);
        var hints = new HintQueue();
        var store = new ObjectStore(environment.cluster().conf(), disks, hints::suspect);
        var objects = new ObjectServer(environment, section, store);
        repair = new Repair(conf, environment, store, hints, objects, strategies);
        updater = new ObjectUpdater(conf, environment, store);
        handler = new NodeHandler(NAME, section, repair.around(objects));
    }

    @Override
    public Handler handler() {
        return handler;
    }

    @Override
    public List<Daemon> daemons() {
        return Stream.concat(repair.daemons().stream(), Stream.of(updater.daemon()))
                .toList();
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
