package org.needletail.listing;

import java.util.List;
import org.needletail.cluster.Environment;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.daemon.Daemon;
import org.needletail.listing.database.Kind;
import org.needletail.listing.replication.Replicator;
import org.needletail.listing.server.ContainerServer;
import org.needletail.listing.upkeep.Auditor;
import org.needletail.listing.upkeep.ContainerUpdater;
import org.needletail.transport.Handler;

/** A container server, with its replicator, auditor and updater. */
public final class ContainerService extends ListingService {
    private static final int DEFAULT_PORT = 6201;

    private final Handler handler;
    private final List<Daemon> daemons;

    public ContainerService(ConfFile conf, Environment environment) {
        super(Kind.CONTAINER, conf, environment, DEFAULT_PORT);
        handler = ContainerServer.handler(server, node);
        daemons = List.of(
                Replicator.daemon(conf, node),
                Auditor.daemon(conf, environment, databases()),
                ContainerUpdater.daemon(conf, node));
    }

    @Override
    public Handler handler() {
        return handler;
    }

    @Override
    public List<Daemon> daemons() {
        return daemons;
    }
}
