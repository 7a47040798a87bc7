package org.needletail.cli;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Section;
import org.needletail.monitor.locate.Locator;
import org.needletail.monitor.status.ClusterInspector;
import org.needletail.monitor.status.LostObjects;
import org.needletail.proxy.ProxyService;
import org.needletail.proxy.admin.AdminApi;
import org.needletail.s3.S3Api;
import org.needletail.transport.EventLoops;
import org.needletail.transport.HttpClient;

/** A command's view of a running cluster, from a host that has its {@code swift.conf} and rings. */
final class ClusterAdminClient implements AutoCloseable {
    static final String CONF_HELP =
            "A proxy's conf. Default: ./dev-cluster/etc/proxy.conf if it exists, or else /etc/swift/proxy-server.conf.";

    private static final List<Path> USUAL =
            List.of(Path.of("dev-cluster/etc/proxy.conf"), Path.of("/etc/swift/proxy-server.conf"));

    private final Path conf;
    private final EventLoops loops;
    private final HttpClient http;
    private final Environment environment;
    private final NodeClient nodes;

    ClusterAdminClient(@Nullable Path given) {
        // A node that fails is a finding, and goes into the report.
        Logs.divertWarnings(_ -> {});
        conf = given != null
                ? given
                : usualConf()
                        .orElseThrow(() -> new ConfigException("there is neither " + USUAL.getFirst() + " nor "
                                + USUAL.getLast() + "; give the path of a proxy's conf"));
        ConfFile file = ConfFile.read(conf);
        // Any folder reads as a conf.d, and would stand for the cluster in /etc/swift.
        if (Files.isDirectory(conf) && !file.has(ServerKind.PROXY.appSection())) {
            throw new ConfigException(conf + " is a folder with no proxy's conf in it; give that conf's path, such as "
                    + USUAL.getFirst());
        }
        Section app = file.section(ServerKind.PROXY.appSection());
        var cluster = new Cluster(ConfiguredService.swiftDir(app), InstantSource.system());
        loops = new EventLoops();
        http = new HttpClient(loops);
        environment = new Environment(cluster, http, InstantSource.system());
        nodes = new NodeClient(environment, app, 10);
    }

    static Optional<Path> usualConf() {
        return USUAL.stream().filter(Files::exists).findFirst();
    }

    ClusterInspector inspector() {
        return new ClusterInspector(conf, environment, nodes);
    }

    /** That of a proxy with this conf, which does not listen. */
    AdminApi adminApi() {
        ConfFile file = ConfFile.read(conf);
        return Optional.of(file)
                .filter(_ -> file.has(ServerKind.PROXY.appSection()))
                .flatMap(_ -> new ProxyService(file, environment, S3Api::new).admin())
                .orElseThrow(() -> new ConfigException(conf + " is not the conf of a proxy with tempauth"));
    }

    LostObjects losses() {
        return new LostObjects(environment);
    }

    Locator locator() {
        return new Locator(environment, nodes);
    }

    @Override
    public void close() {
        http.close();
        loops.close();
    }
}
