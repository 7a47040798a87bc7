package org.needletail.cli;

import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.needletail.cluster.Environment;
import org.needletail.common.conf.ConfFile;
import org.needletail.lifecycle.expiry.Expirer;
import org.needletail.lifecycle.reconciler.Reconciler;
import org.needletail.node.daemon.Daemon;

/** The daemons that belong to no server. Each runs where a conf has its section, which may be a conf of its own. */
enum StandaloneDaemon {
    EXPIRER(Expirer.NAME, Expirer::daemon),
    RECONCILER(Reconciler.NAME, Reconciler::daemon),
    OFFSITE_SYNC("offsite-sync", OffsiteWiring::daemon);

    private final String section;

    @SuppressWarnings("ImmutableEnumChecker") // A method reference holds no state.
    private final BiFunction<ConfFile, Environment, Daemon> factory;

    StandaloneDaemon(String section, BiFunction<ConfFile, Environment, Daemon> factory) {
        this.section = section;
        this.factory = factory;
    }

    /** Whether this conf is for daemons alone. Swift gives those a proxy's pipeline, which must not be served. */
    static boolean standsAlone(ConfFile conf) {
        return Arrays.stream(values()).anyMatch(daemon -> conf.has(daemon.section))
                && Stream.of(ServerKind.OBJECT, ServerKind.CONTAINER, ServerKind.ACCOUNT)
                        .noneMatch(kind -> conf.has(kind.appSection()))
                && conf.section(ServerKind.PROXY.appSection()).find("bind_port").isEmpty();
    }

    /** An object server's conf can always run a pass of the expirer, as in Swift. */
    static List<Daemon> of(ConfFile conf, Environment environment) {
        return Arrays.stream(values())
                .filter(daemon ->
                        conf.has(daemon.section) || (daemon == EXPIRER && conf.has(ServerKind.OBJECT.appSection())))
                .map(daemon -> daemon.factory.apply(conf, environment))
                .toList();
    }
}
