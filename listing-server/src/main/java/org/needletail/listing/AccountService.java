package org.needletail.listing;

import java.util.List;
import org.needletail.cluster.Environment;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.daemon.Daemon;
import org.needletail.listing.database.Kind;
import org.needletail.listing.replication.Replicator;
import org.needletail.listing.server.AccountServer;
import org.needletail.listing.upkeep.AccountReaper;
import org.needletail.listing.upkeep.Auditor;
import org.needletail.transport.Handler;

/** An account server, with its replicator, auditor and reaper. */
public final class AccountService extends ListingService {
    private static final int DEFAULT_PORT = 6202;

    private final Handler handler;
    private final List<Daemon> daemons;

    public AccountService(ConfFile conf, Environment environment) {
        super(Kind.ACCOUNT, conf, environment, DEFAULT_PORT);
        handler = AccountServer.handler(server, node);
        daemons = List.of(
                Replicator.daemon(conf, node),
                Auditor.daemon(conf, environment, databases()),
                AccountReaper.daemon(conf, node));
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
