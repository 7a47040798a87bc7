package org.needletail.listing;

import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.needletail.cluster.Environment;
import org.needletail.common.conf.ConfFile;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.database.ListingNode;
import org.needletail.listing.server.AccountServer;
import org.needletail.listing.upkeep.DatabaseAuditor;
import org.needletail.node.daemon.Daemon;
import org.needletail.transport.Handler;

/** An account server, with its daemons. */
public final class AccountService extends ListingService {
    private static final int DEFAULT_PORT = 6202;

    private final Handler handler;
    private final List<Daemon> daemons;

    /** {@code more} gives the daemons of other modules that work on this node's databases. */
    public AccountService(ConfFile conf, Environment environment, Function<ListingNode, List<Daemon>> more) {
        super(DatabaseKind.ACCOUNT, conf, environment, DEFAULT_PORT);
        handler = AccountServer.handler(server, node);
        daemons = Stream.concat(
                        more.apply(node).stream(), Stream.of(DatabaseAuditor.daemon(conf, environment, databases())))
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
