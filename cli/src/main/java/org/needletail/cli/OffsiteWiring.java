package org.needletail.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.function.Consumer;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.common.ProgressListener;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.gateway.client.GatewayReader;
import org.needletail.gateway.restore.Restore;
import org.needletail.gateway.site.ClusterAccess;
import org.needletail.gateway.sync.OffsiteSync;
import org.needletail.node.daemon.Daemon;
import org.needletail.transport.EventLoops;
import org.needletail.transport.HttpClient;

/** Connects the off-site copy to the cluster. */
public final class OffsiteWiring {
    private OffsiteWiring() {}

    static Daemon daemon(ConfFile conf, Environment environment) {
        return OffsiteSync.daemon(
                conf, new ClusterAccess(conf.section(OffsiteSync.NAME), environment), environment.clock());
    }

    /**
     * Restores into the cluster of the conf's {@code swift_dir}, and tells whether nothing failed.
     *
     * @param scope {@code ACCOUNT}, {@code ACCOUNT/CONTAINER}, or empty for all
     */
    public static boolean restore(Path file, String name, String scope, InstantSource clock, Consumer<String> lines)
            throws IOException {
        return restore(file, name, scope, clock, lines, ProgressListener.NONE);
    }

    static boolean restore(
            Path file, String name, String scope, InstantSource clock, Consumer<String> lines, ProgressListener objects)
            throws IOException {
        ConfFile conf = ConfFile.read(file);
        GatewayReader gateway = GatewayReader.from(conf, name);
        Section section = conf.section(OffsiteSync.NAME);
        Path swiftDir = section.path("swift_dir", "/etc/swift");
        int concurrency = section.integer("concurrency", 4, 1, 64);
        // A misspelt swift_dir would mean another cluster.
        conf.misspellings().forEach(finding -> lines.accept(finding.text()));
        var cluster = new Cluster(swiftDir, clock);
        String path = scope.replaceAll("^/+|/+$", "");
        try (var loops = new EventLoops();
                var http = new HttpClient(loops)) {
            return new Restore(
                            gateway,
                            new ClusterAccess(section, new Environment(cluster, http, clock)),
                            clock,
                            lines,
                            objects)
                    .run(path.isEmpty() ? "" : "/" + path, concurrency);
        }
    }
}
