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
import org.needletail.listing.server.AccountServer;
import org.needletail.listing.upkeep.AccountReaper;
import org.needletail.listing.upkeep.Auditor;
import org.needletail.transport.Handler;

/** An account server, with its replicator, auditor and reaper. */
public final class AccountService implements StorageService {
    private static final int DEFAULT_PORT = 6202;

    private final Databases databases;
    private final Handler handler;
    private final List<Daemon> daemons;

    public AccountService(ConfFile conf, Environment environment) {
        Section server = conf.section("app:account-server");
        databases = new Databases(Kind.ACCOUNT, server);
        handler = AccountServer.handler(server, environment, databases);
        var local = new LocalDevices(server, DEFAULT_PORT);
        daemons = List.of(
                Replicator.daemon(conf, environment, databases, local),
                Auditor.daemon(conf, environment, databases),
                AccountReaper.daemon(conf, environment, databases, local));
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
