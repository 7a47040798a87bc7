package org.needletail.cli;

import org.needletail.cluster.Environment;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.daemon.Daemon;

/** Connects the container reconciler to the cluster's API. */
final class ReconcilerWiring {
    private ReconcilerWiring() {}

    static Daemon daemon(ConfFile conf, Environment environment) {
        throw new ConfigException(conf.path() + ": [container-reconciler] is not supported");
    }
}
