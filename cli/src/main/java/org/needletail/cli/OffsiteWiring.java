package org.needletail.cli;

import org.needletail.cluster.Environment;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.daemon.Daemon;

/** Connects the off-site copy to the cluster's API. */
final class OffsiteWiring {
    private OffsiteWiring() {}

    static Daemon daemon(ConfFile conf, Environment environment) {
        throw new ConfigException(conf.path() + ": [offsite-sync] is not supported");
    }
}
