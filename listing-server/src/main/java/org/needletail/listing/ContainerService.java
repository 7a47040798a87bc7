package org.needletail.listing;

import java.util.List;
import org.needletail.cluster.Environment;
import org.needletail.cluster.LocalDevices;
import org.needletail.cluster.StorageService;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.common.daemon.Daemon;
import org.needletail.common.disk.Disks;
import org.needletail.listing.database.Databases;
import org.needletail.listing.database.Kind;
import org.needletail.listing.replication.Replicator;
import org.needletail.listing.server.ContainerServer;
import org.needletail.listing.upkeep.Auditor;
import org.needletail.listing.upkeep.ContainerUpdater;
import org.needletail.transport.Handler;

/** A container server, with its replicator, auditor and updater. */
public final class ContainerService implements StorageService {
    private static final int DEFAULT_PORT = 6201;

    private final Databases databases;
    private final Handler handler;
    private final List<Daemon> daemons;

    public ContainerService(ConfFile conf, Environment environment) {
        Section server = conf.section("app:container-server");
        databases = new Databases(Kind.CONTAINER, server);
        handler = ContainerServer.handler(server, environment, databases);
        var local = new LocalDevices(server, DEFAULT_PORT);
        daemons = List.of(
                Replicator.daemon(conf, environment, databases, local),
                Auditor.daemon(conf, environment, databases),
                ContainerUpdater.daemon(conf, environment, databases, local));
    }

    @Override
    public Handler handler() {
        return handler;
    }

    @Override
    public List<Daemon> daemons() {
        return daemons;
    }

    @Override
    public Disks disks() {
        return databases.disks();
    }

    @Override
    public void close() {
        databases.close();
    }
}
