package org.needletail.cli;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.Service;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Section;
import org.needletail.common.daemon.Daemon;
import org.needletail.common.daemon.Scheduler;
import org.needletail.transport.EventLoops;
import org.needletail.transport.HttpClient;
import org.needletail.transport.HttpServer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What some conf files name, running in this process. Nothing listens until every conf has been checked. */
public final class Host implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Host.class);

    private final EventLoops loops = new EventLoops();
    private final HttpClient http = new HttpClient(loops);
    private final Scheduler scheduler = new Scheduler();
    private final List<Member> members = new ArrayList<>();
    private final List<Chore> chores = new ArrayList<>();
    private final List<HttpServer> servers = new ArrayList<>();

    private record Chore(ConfFile conf, Daemon daemon) {}

    private record Member(ConfFile conf, ServerKind kind, Service service) {}

    /** Reads the confs and what they refer to, or throws {@link ConfigException}. */
    public Host(List<Path> confs, InstantSource clock) {
        Map<Path, Environment> environments = new HashMap<>();
        try {
            for (Path path : confs) {
                ConfFile conf = ConfFile.read(path);
                boolean serves = !LoneDaemon.standsAlone(conf);
                ServerKind kind = serves ? ServerKind.of(conf) : ServerKind.OBJECT;
                if (conf.sectionNames().stream()
                                .filter(name -> name.matches("app:\\w+-server"))
                                .count()
                        > 1) {
                    throw new ConfigException(
                            path + " names several servers; give each server's conf file, or its own conf.d folder");
                }
                refuseUnsupported(conf.section(kind.appSection()));
                Path swiftDir = conf.section(kind.appSection()).path("swift_dir", "/etc/swift");
                Environment environment = environments.computeIfAbsent(
                        swiftDir, _ -> new Environment(new Cluster(swiftDir, clock), http, clock));
                if (serves) {
                    members.add(new Member(conf, kind, kind.open(conf, environment)));
                    members.getLast().service.daemons().forEach(daemon -> chores.add(new Chore(conf, daemon)));
                }
                LoneDaemon.of(conf, environment).forEach(daemon -> chores.add(new Chore(conf, daemon)));
            }
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    /** To run without these would be less safe than the operator believes. */
    private static void refuseUnsupported(Section conf) {
        if (!conf.text("cert_file", "").isEmpty()) {
            throw conf.problem(
                    "cert_file",
                    "asks for TLS, which Needletail does not have; remove it, and end TLS in a load balancer");
        }
        if (conf.integer("servers_per_port", 0, 0, Integer.MAX_VALUE) != 0) {
            throw conf.problem(
                    "servers_per_port", "is not supported; remove it, and serve one conf for each port in the ring");
        }
        String current = System.getProperty("user.name");
        String user = conf.text("user", current);
        if (!user.equals(current)) {
            throw conf.problem(
                    "user",
                    "is '" + user + "', but this process runs as " + current + " and cannot change that; start it as "
                            + user);
        }
    }

    /** Starts the servers: proxies last, so that one that answers has its nodes. */
    public void listen() {
        members.stream()
                .sorted(Comparator.comparing(member -> member.kind == ServerKind.PROXY))
                .forEach(this::listen);
    }

    private void listen(Member member) {
        Section conf = member.conf.section(member.kind.appSection());
        String ip = conf.text("bind_ip", "0.0.0.0");
        int port = conf.integer("bind_port", member.kind.defaultPort(), 1, 65_535);
        var address = new InetSocketAddress(ip, port);
        if (address.isUnresolved()) {
            throw conf.problem("bind_ip", "is '" + ip + "', which is no address; write one of this host's, or 0.0.0.0");
        }
        try {
            servers.add(HttpServer.start(loops, address, conf.seconds("client_timeout", 60), member.service.handler()));
        } catch (IOException e) {
            throw conf.problem(
                    "bind_port",
                    "cannot be used: " + ip + ":" + port + " gives '" + e.getMessage()
                            + "'; stop what is listening there, or choose another address");
        }
        LOG.info("The {} server of {} listens on {}:{}", member.kind.word(), member.conf.path(), ip, port);
    }

    /** Starts each daemon that has a section in its conf. */
    public void startDaemons() {
        chores.stream()
                .filter(chore -> chore.conf.has(chore.daemon.name()))
                .forEach(chore -> scheduler.start(chore.daemon));
        members.forEach(member -> member.service.daemonsStarted());
    }

    /** One pass of a daemon, for each conf of its kind in turn. */
    public void runOnce(String name) throws IOException, InterruptedException {
        List<Daemon> all = chores.stream().map(Chore::daemon).toList();
        List<Daemon> named =
                all.stream().filter(daemon -> daemon.name().equals(name)).toList();
        if (named.isEmpty()) {
            throw new ConfigException("these confs have no daemon '" + name + "'; they have "
                    + all.stream().map(Daemon::name).distinct().toList());
        }
        for (Daemon daemon : named) {
            daemon.pass().run();
        }
    }

    @Override
    public void close() {
        servers.reversed().forEach(HttpServer::close);
        scheduler.close();
        members.forEach(member -> member.service.close());
        http.close();
        loops.close();
    }
}
