package org.needletail.cli;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Finding;
import org.needletail.common.conf.Section;
import org.needletail.common.conf.SwiftConf;
import org.needletail.console.Console;
import org.needletail.listing.upkeep.ContainerUpdater;
import org.needletail.monitor.node.MonitoredNode;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.daemon.Scheduler;
import org.needletail.node.reclaim.Unquarantine;
import org.needletail.object.ObjectService;
import org.needletail.proxy.ProxyService;
import org.needletail.proxy.admin.AdminApi;
import org.needletail.s3.S3Api;
import org.needletail.transport.Capacity;
import org.needletail.transport.Endpoint;
import org.needletail.transport.EventLoops;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpClient;
import org.needletail.transport.HttpServer;
import org.needletail.transport.LocalServers;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What some conf files name, running in this process. Nothing listens until every conf has been checked. */
public final class ServerProcess implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ServerProcess.class);

    private final EventLoops loops = new EventLoops();
    private final LocalServers local = new LocalServers();
    private final HttpClient http;
    private final InstantSource clock;
    private final Scheduler scheduler;
    private final Map<Path, Environment> environments = new HashMap<>();
    private final List<ConfiguredService> members = new ArrayList<>();
    private final List<HttpServer> proxies = new ArrayList<>();
    private final List<HttpServer> nodes = new ArrayList<>();

    /** Reads the confs and what they refer to, or throws {@link ConfigException}. */
    public ServerProcess(List<Path> confs, InstantSource clock) {
        this(confs, clock, UnaryOperator.identity());
    }

    /** The disks are on the file system of the confs' paths, and other servers are reached by {@code route}. */
    public ServerProcess(List<Path> confs, InstantSource clock, UnaryOperator<Endpoint> route) {
        this.clock = clock;
        scheduler = new Scheduler(clock);
        http = new HttpClient(loops, route, local);

        try {
            for (Path path : confs) {
                ConfFile conf = ConfFile.read(path);
                if (members.isEmpty()) {
                    var _ = Logs.levelOf(conf.defaults());
                }
                members.add(open(conf, swiftDir -> environments.computeIfAbsent(swiftDir, _ -> environment(swiftDir))));
                conf.review().forEach(ServerProcess::log);
            }
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    private static ConfiguredService open(ConfFile conf, Function<Path, Environment> environments) {
        try {
            return ConfiguredService.open(conf, environments);
        } catch (ConfigException e) {
            // A setting that seems to be missing may only be misspelt.
            conf.misspellings().forEach(ServerProcess::log);
            throw e;
        }
    }

    private Environment environment(Path swiftDir) {
        ConfFile conf = SwiftConf.fileIn(swiftDir);
        var cluster = new Cluster(SwiftConf.from(conf), clock, problem -> {
            throw problem;
        });
        conf.review().forEach(ServerProcess::log);
        SecretsCheck.checkCluster(cluster.conf());
        return new Environment(cluster, http, clock);
    }

    static void log(Finding finding) {
        switch (finding.verdict()) {
            case HONOURED -> LOG.debug("Honouring {}", finding.text());
            case IGNORED -> LOG.info("Ignoring {}", finding.text());
            case WARNING, OURS_ALONE, REFUSED -> LOG.warn("{}", finding.text());
        }
    }

    /** Starts the servers: proxies last, so that one that answers has its nodes. */
    public void listen() {
        for (boolean front : List.of(false, true)) {
            members.forEach(member -> member.server()
                    .filter(server -> (server.kind() == ServerKind.PROXY) == front)
                    .ifPresent(server -> listen(member, server)));
        }
    }

    /** After {@link #listen}: from now on this process reaches its own storage servers by a call, and not by a socket. */
    public void callOwnServers() {
        members.stream()
                .flatMap(member -> member.server().stream())
                .filter(server -> server.kind() != ServerKind.PROXY)
                .forEach(server -> local.add(
                        server.address(),
                        server.clientTimeout(),
                        server.service().handler()));
    }

    private void listen(ConfiguredService member, ConfiguredService.Server server) {
        ConfFile conf = member.conf();
        Handler handler = server.service().handler();
        String name = "The " + server.kind().word() + " server of " + conf.path();
        listen(
                server,
                name,
                server.address(),
                ForwardedCommands.of(member)
                        .map(commands -> commands.before(handler))
                        .orElse(handler),
                conf.section(server.kind().appSection()),
                "bind_port");
        if (server.service() instanceof Console console) {
            listen(
                    server,
                    "Its console",
                    console.address(),
                    console.pages(),
                    conf.section(Console.SECTION),
                    Console.PORT);
        }
    }

    private void listen(
            ConfiguredService.Server server,
            String name,
            InetSocketAddress at,
            Handler handler,
            Section conf,
            String portSetting) {
        String address = at.getHostString() + ":" + at.getPort();
        try {
            (server.kind() == ServerKind.PROXY ? proxies : nodes)
                    .add(HttpServer.start(
                            loops,
                            at,
                            server.clientTimeout(),
                            server.tls().orElse(null),
                            server.kind() == ServerKind.PROXY ? Capacity.ofProxy() : Capacity.ofNode(),
                            handler));
        } catch (IOException e) {
            throw conf.problem(
                    portSetting,
                    "cannot be used: " + address + " gives '" + e.getMessage()
                            + "'; stop what is listening there, or choose another address");
        }
        LOG.info("{} listens on {}{}", name, address, server.tls().isPresent() ? ", with TLS" : "");
    }

    /** Starts each daemon that has a section in its conf, and those that S3 and the disk formats need. */
    public void startDaemons() {
        for (ConfiguredService member : members) {
            member.daemons().stream()
                    .filter(daemon -> member.conf()
                                    .has(
                                            daemon.name().equals(ContainerUpdater.REPORTER)
                                                    ? ContainerUpdater.NAME
                                                    : daemon.name())
                            || S3Api.DAEMONS.contains(daemon.name())
                            || ObjectService.ALWAYS_RUN.contains(daemon.name()))
                    .forEach(scheduler::start);
            member.server().ifPresent(server -> server.service().daemonsStarted());
            member.heartbeat().ifPresent(heartbeat -> scheduler.start(heartbeat, Duration.ZERO));
        }
    }

    /** Reads the certificates and the confs' users again. Where that fails, what is in use stays. */
    public void reload() {
        environments.forEach((folder, environment) -> environment
                .cluster()
                .nodeTls()
                .ifPresent(tls -> reload("the node's certificate", folder, tls::reload)));
        for (ConfiguredService member : members) {
            Path path = member.conf().path();
            member.server().filter(server -> server.kind() == ServerKind.PROXY).ifPresent(proxy -> {
                proxy.tls().ifPresent(tls -> reload("the certificate", path, tls::reload));
                reload("the users", path, () -> {
                    ConfFile conf = ConfFile.read(path);
                    SecretsCheck.checkProxy(conf, proxy.address());
                    proxyOf(proxy).reloadUsers(conf);
                });
            });
        }
    }

    private static void reload(String what, Path source, Runnable read) {
        try {
            read.run();
            LOG.info("Reloaded {} of {}", what, source);
        } catch (ConfigException e) {
            LOG.error("Did not reload {}: {}", what, e.getMessage());
        }
    }

    /** That of the first proxy, if it has users. */
    public Optional<AdminApi> admin() {
        return members.stream()
                .flatMap(member -> member.server().stream())
                .filter(server -> server.kind() == ServerKind.PROXY)
                .findFirst()
                .flatMap(server -> proxyOf(server).admin());
    }

    private static ProxyService proxyOf(ConfiguredService.Server server) {
        return server.service() instanceof Console console ? console.proxy() : (ProxyService) server.service();
    }

    /** One pass of a daemon, for each conf of its kind in turn. Tells how many things it had to skip. */
    public long runOnce(String name) throws IOException, InterruptedException {
        List<Daemon> all =
                members.stream().flatMap(member -> member.daemons().stream()).toList();
        if (all.stream().noneMatch(daemon -> daemon.name().equals(name))) {
            throw new ConfigException("these confs have no daemon '" + name + "'; they have "
                    + all.stream().map(Daemon::name).distinct().toList());
        }
        long skipped = 0;
        for (ConfiguredService member : members) {
            ForwardedCommands server = runningElsewhere(member);
            OptionalLong forwarded = server == null ? OptionalLong.empty() : server.once(name);
            if (forwarded.isPresent()) {
                skipped += forwarded.getAsLong();
                continue;
            }
            for (Daemon daemon : member.daemons()) {
                if (daemon.name().equals(name)) {
                    skipped += daemon.runPass(clock).skipped();
                }
            }
        }
        return skipped;
    }

    /** Null unless another process may be serving that conf's objects. */
    private @Nullable ForwardedCommands runningElsewhere(ConfiguredService member) {
        return nodes.isEmpty() ? ForwardedCommands.of(member).orElse(null) : null;
    }

    /** Goes over the devices of each storage server in turn. */
    public void unquarantine(Unquarantine run) throws IOException {
        boolean any = false;
        for (ConfiguredService member : members) {
            if (member.server().map(ConfiguredService.Server::service).orElse(null) instanceof MonitoredNode node) {
                any = true;
                ForwardedCommands server = runningElsewhere(member);
                if (server == null || !server.unquarantine(run)) {
                    node.storage().unquarantine(run);
                }
            }
        }
        if (!any) {
            throw new ConfigException("these confs have no devices; name an object, container or account server's");
        }
    }

    /** Takes no new requests, and lets those under way end: the proxies' first, since they need the nodes. */
    public void drain(Duration timeout) {
        long deadline = System.nanoTime() + timeout.toNanos();
        drain(proxies, deadline);
        scheduler.close();
        if (!local.drain(Duration.ofNanos(deadline - System.nanoTime()))) {
            LOG.warn("Breaking the calls within this process that did not end in time");
        }
        drain(nodes, deadline);
    }

    private static void drain(List<HttpServer> servers, long deadline) {
        servers.forEach(HttpServer::beginDrain);
        for (HttpServer server : servers) {
            if (!server.awaitDrained(Duration.ofNanos(deadline - System.nanoTime()))) {
                LOG.warn("Breaking the requests to {} that did not end in time", server.address());
            }
        }
    }

    @Override
    public void close() {
        var _ = local.drain(Duration.ZERO);
        proxies.forEach(HttpServer::close);
        nodes.forEach(HttpServer::close);
        scheduler.close();
        members.forEach(ConfiguredService::close);
        http.close();
        loops.close();
    }
}
