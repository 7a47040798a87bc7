package org.needletail.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.needletail.cli.check.DiskCheck;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.common.ProgressListener;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.DiskFormatName;
import org.needletail.common.conf.ErrorCollector;
import org.needletail.common.conf.Finding;
import org.needletail.common.conf.Finding.Verdict;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.common.conf.SwiftConf;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Disks;
import org.needletail.node.server.LocalDevices;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.needletail.transport.EventLoops;
import org.needletail.transport.HttpClient;

/** Builds what {@code serve} would, starts none of it, and tells what it met on the way and on the disks. */
public final class ConfCheck {
    private final InstantSource clock = InstantSource.system();
    private final HttpClient http;
    private final Set<Finding> findings = new LinkedHashSet<>();
    private final Map<Path, Optional<Environment>> environments = new HashMap<>();
    private final DiskCheck disks;
    private boolean ringsAreSound = true;

    private ConfCheck(HttpClient http, ProgressListener progress) {
        disks = new DiskCheck(progress);
        this.http = http;
    }

    /** Everything found, in the order met. Nothing is written, and no socket is opened. */
    public static List<Finding> of(List<Path> confs, boolean walkDisks) {
        return of(confs, walkDisks, ProgressListener.NONE);
    }

    static List<Finding> of(List<Path> confs, boolean walkDisks, ProgressListener partitions) {
        try (var loops = new EventLoops();
                var http = new HttpClient(loops)) {
            var check = new ConfCheck(http, partitions);
            for (Path path : confs) {
                try {
                    ConfFile conf = ConfFile.read(path);
                    check.read(conf, path.equals(confs.getFirst()));
                    check.lookAtDevices(conf, walkDisks);
                } catch (ConfigException e) {
                    check.refuse(e);
                }
            }
            check.findings.addAll(check.disks.findings());
            return List.copyOf(check.findings);
        }
    }

    private void read(ConfFile whole, boolean setsLogLevel) {
        Function<ConfFile, ConfiguredService> reader = conf -> {
            if (setsLogLevel) {
                var _ = Logs.levelOf(conf.defaults());
            }
            return ConfiguredService.open(
                    conf,
                    swiftDir -> environment(swiftDir)
                            .orElseThrow(() ->
                                    new ConfigException(conf.path() + ": it needs a sound swift.conf in " + swiftDir)),
                    this::refuse);
        };
        ErrorCollector.run(whole, reader, findings::add).ifPresent(ConfiguredService::close);
    }

    private Optional<Environment> environment(Path swiftDir) {
        return environments.computeIfAbsent(swiftDir, _ -> {
            try {
                return ErrorCollector.run(SwiftConf.fileIn(swiftDir), SwiftConf::from, findings::add)
                        .map(this::environment);
            } catch (ConfigException e) {
                refuse(e);
                return Optional.empty();
            }
        });
    }

    private Environment environment(SwiftConf swift) {
        SecretsCheck.checkCluster(swift);
        for (Policy policy : swift.policies().all()) {
            if (policy.erasure()
                    .filter(scheme -> scheme.type().equals(DiskCheck.OWN_CODE))
                    .isPresent()) {
                add(
                        Verdict.OURS_ALONE,
                        swift.file() + ": policy " + policy.name() + " has the ec_type " + DiskCheck.OWN_CODE
                                + ", with which Swift does not start");
            }
            for (String own : List.of("consistency", DiskFormatName.SETTING)) {
                if (swift.policies().section(policy).keys().contains(own)) {
                    add(
                            Verdict.OURS_ALONE,
                            swift.file() + ": policy " + policy.name() + " sets " + own
                                    + ", with which Swift does not start; leave it out on Swift's hosts");
                }
            }
        }
        if (swift.nodeTls().isPresent()) {
            add(
                    Verdict.OURS_ALONE,
                    swift.file() + ": [node-tls] turns on TLS between nodes, which Swift's do not speak");
        }
        Consumer<ConfigException> problems = problem -> {
            ringsAreSound = false;
            refuse(problem);
        };
        return new Environment(new Cluster(swift, clock, problems), http, clock);
    }

    private void lookAtDevices(ConfFile conf, boolean walk) {
        if (StandaloneDaemon.standsAlone(conf) || ServerKind.of(conf) == ServerKind.PROXY) {
            return;
        }
        ServerKind kind = ServerKind.of(conf);
        Section app = conf.section(kind.appSection());
        try (Disks mounted = Disks.from(app)) {
            List<Path> devices = mounted.available().stream().map(Disk::root).toList();
            environment(ConfiguredService.swiftDir(app))
                    .map(Environment::cluster)
                    .ifPresent(cluster -> {
                        if (walk) {
                            disks.walk(cluster.conf(), kind.word(), devices);
                        }
                        if (ringsAreSound) {
                            compare(conf.path(), ownDevices(cluster, kind, app), devices);
                        }
                    });
        } catch (IOException e) {
            throw app.problem("devices", "cannot be read (" + e + "); check its permissions");
        }
    }

    private static Set<String> ownDevices(Cluster cluster, ServerKind kind, Section app) {
        Stream<Ring> rings = kind == ServerKind.OBJECT
                ? cluster.conf().policies().all().stream().map(cluster::objectRing)
                : Stream.of(kind == ServerKind.ACCOUNT ? cluster.accountRing() : cluster.containerRing());
        return rings.flatMap(ring -> ring.devices().stream())
                .filter(new LocalDevices(app, kind.defaultPort())::isLocal)
                .map(Device::name)
                .collect(Collectors.toCollection(TreeSet::new));
    }

    private void compare(Path conf, Set<String> inRings, List<Path> mounted) {
        List<String> missing = inRings.stream()
                .filter(name -> mounted.stream().noneMatch(device -> device.endsWith(name)))
                .toList();
        if (inRings.isEmpty()) {
            add(
                    Verdict.WARNING,
                    conf + ": no ring has a device at this server's address; check bind_ip, ring_ip and bind_port");
        } else if (!missing.isEmpty()) {
            add(
                    Verdict.WARNING,
                    conf + ": these devices of the rings are missing or not mounted, and answer 507: "
                            + String.join(", ", missing));
        }
    }

    private void refuse(ConfigException problem) {
        add(Verdict.REFUSED, String.valueOf(problem.getMessage()));
    }

    private void add(Verdict verdict, String text) {
        findings.add(new Finding(verdict, text));
    }
}
