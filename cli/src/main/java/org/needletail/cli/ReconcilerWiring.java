package org.needletail.cli;

import org.needletail.cluster.Environment;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.daemon.Daemon;
import org.needletail.lifecycle.reconciler.Reconciler;
import org.needletail.proxy.ProxyService;

/** Connects the container reconciler to the cluster's API. */
final class ReconcilerWiring {
    private ReconcilerWiring() {}

    static Daemon daemon(ConfFile conf, Environment environment) {
        return Reconciler.daemon(
                conf.section(Reconciler.NAME),
                environment,
                ProxyService.internal(conf.section(ServerKind.PROXY.appSection()), environment));
    }
}
