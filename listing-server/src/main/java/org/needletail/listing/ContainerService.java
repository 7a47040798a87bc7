package org.needletail.listing;

import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.needletail.cluster.Environment;
import org.needletail.common.conf.ConfFile;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.database.ListingNode;
import org.needletail.listing.server.ContainerServer;
import org.needletail.listing.upkeep.ContainerUpdater;
import org.needletail.listing.upkeep.DatabaseAuditor;
import org.needletail.node.daemon.Daemon;
import org.needletail.transport.Handler;

/** A container server, with its daemons. */
public final class ContainerService extends ListingService {
    private static final int DEFAULT_PORT = 6201;

    private final Handler handler;
    private final List<Daemon> daemons;

    /** {@code more} gives the daemons of other modules that work on this node's databases. */
    public ContainerService(ConfFile conf, Environment environment, Function<ListingNode, List<Daemon>> more) {
        super(DatabaseKind.CONTAINER, conf, environment, DEFAULT_PORT);
        handler = ContainerServer.handler(server, node);
        daemons = Stream.of(
                        more.apply(node),
                        List.of(DatabaseAuditor.daemon(conf, environment, databases())),
                        ContainerUpdater.daemons(conf, node))
                .flatMap(List::stream)
                .toList();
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
