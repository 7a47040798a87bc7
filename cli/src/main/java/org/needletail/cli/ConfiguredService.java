package org.needletail.cli;

import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.needletail.cluster.Environment;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Section;
import org.needletail.monitor.node.ProxyHeartbeat;
import org.needletail.node.Service;
import org.needletail.node.daemon.Daemon;
import org.needletail.proxy.AbsentFilters;
import org.needletail.transport.tls.Tls;

/**
 * What one conf runs, built but not started. Building it reads every setting that is honoured, and writes nothing.
 *
 * @param server empty if the conf is for daemons alone
 * @param heartbeat a proxy's
 */
record ConfiguredService(ConfFile conf, Optional<Server> server, List<Daemon> daemons, Optional<Daemon> heartbeat)
        implements AutoCloseable {
    record Server(
            ServerKind kind, Service service, InetSocketAddress address, Duration clientTimeout, Optional<Tls> tls) {}

    /** Throws {@link ConfigException} at the first mistake. {@code environments} is asked by {@code swift_dir}. */
    static ConfiguredService open(ConfFile conf, Function<Path, Environment> environments) {
        return open(conf, environments, problem -> {
            throw problem;
        });
    }

    /** The same, but a mistake that keeps nothing else from being read goes to {@code problems}, which may throw it. */
    static ConfiguredService open(
            ConfFile conf, Function<Path, Environment> environments, Consumer<ConfigException> problems) {
        conf.refuseUnsafeSettings();
        boolean serves = !StandaloneDaemon.standsAlone(conf);
        ServerKind kind = serves ? ServerKind.of(conf) : ServerKind.PROXY;
        Section app = conf.section(kind.appSection());
        UnsafeConfCheck.checkProcess(app);
        if (serves) {
            UnsafeConfCheck.checkServer(conf, kind);
        } else {
            AbsentFilters.checkDaemonPipeline(conf);
        }
        Environment environment = environments.apply(swiftDir(app));
        List<Daemon> lone = StandaloneDaemon.of(conf, environment);
        if (!serves) {
            return new ConfiguredService(conf, Optional.empty(), lone, Optional.empty());
        }
        InetSocketAddress address = addressOf(app, kind);
        if (kind == ServerKind.PROXY) {
            SecretsCheck.checkProxy(conf, address);
        }
        Duration clientTimeout = app.seconds("client_timeout", 60);
        Optional<Tls> tls = kind == ServerKind.PROXY
                ? Tls.forClients(app)
                : environment.cluster().nodeTls();
        Service service = kind.open(conf, environment);
        try {
            // Last, so that an auth filter which Needletail lacks is refused by its name.
            OpenPorts.refusal(conf, kind, address, environment.cluster().conf()).ifPresent(problems);
        } catch (ConfigException refused) {
            service.close();
            throw refused;
        }
        return new ConfiguredService(
                conf,
                Optional.of(new Server(kind, service, address, clientTimeout, tls)),
                Stream.concat(service.daemons().stream(), lone.stream()).toList(),
                kind == ServerKind.PROXY
                        ? Optional.of(new ProxyHeartbeat(conf.path(), address.getPort(), environment).daemon())
                        : Optional.empty());
    }

    static Path swiftDir(Section app) {
        return app.path("swift_dir", "/etc/swift");
    }

    private static InetSocketAddress addressOf(Section app, ServerKind kind) {
        String ip = app.text("bind_ip", "0.0.0.0");
        var address = new InetSocketAddress(ip, app.integer("bind_port", kind.defaultPort(), 1, 65_535));
        if (address.isUnresolved()) {
            throw app.problem("bind_ip", "is '" + ip + "', which is no address; write one of this host's, or 0.0.0.0");
        }
        return address;
    }

    @Override
    public void close() {
        server.ifPresent(built -> built.service.close());
    }
}
