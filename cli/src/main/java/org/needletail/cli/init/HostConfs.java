package org.needletail.cli.init;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Map;
import org.needletail.common.conf.SwiftConf;

/** The text of the confs. They name only what differs from the defaults, and find their files beside them. */
public record HostConfs(ClusterDescription cluster) {
    static final Map<String, Integer> STORAGE_PORTS = Map.of("object", 6200, "container", 6201, "account", 6202);

    public static final Map<String, List<String>> DAEMONS = Map.of(
            "object", List.of("replicator", "reconstructor", "updater", "auditor"),
            "container", List.of("replicator", "updater", "auditor"),
            "account", List.of("replicator", "auditor", "reaper"));

    public static final String PIPELINE =
            "catch_errors gatekeeper healthcheck proxy_logging etag_quoter listing_formats bulk tempurl formpost"
                    + " s3api tempauth staticweb copy container_quotas account_quotas slo dlo versioned_writes symlink"
                    + " replica_gateway proxy-server";

    String swift(String prefix, String suffix) {
        var text = new StringBuilder("""
            # The same on every host. The secrets place every object: keep a copy, and never change them.
            [swift-hash]
            swift_hash_path_prefix = %s
            swift_hash_path_suffix = %s
            """.formatted(prefix, suffix));
        for (int index = 0; index < cluster.policies.size(); index++) {
            text.append(cluster.policies.get(index).section(index, index == 0));
        }
        return text.append(
                        cluster.nodeTls
                                ? "\n[node-tls]\nca_file = ca.pem\ncert_file = node.pem\nkey_file = node.key\n"
                                : "\n[" + SwiftConf.OPEN_STORAGE_PORTS + "]\n")
                .append(cluster.lifepoints ? "\n[lifepoints]\n" : "")
                .toString();
    }

    String storage(HostDescription host, String server) {
        var text = new StringBuilder(defaults(host.address(), requireNonNull(STORAGE_PORTS.get(server))))
                .append("devices = /srv/node\n\n[pipeline:main]\npipeline = " + server + "-server\n")
                .append("\n[app:" + server + "-server]\nuse = egg:swift#" + server + "\n\n");
        requireNonNull(DAEMONS.get(server)).forEach(daemon -> text.append("[" + server + "-" + daemon + "]\n"));
        return text.append(cluster.lifepoints && server.equals("object") ? "[health-processor]\n" : "")
                .toString();
    }

    String proxy(HostDescription host, String users) {
        return defaults(host.address().contains(":") ? "::" : "0.0.0.0", cluster.proxyPort)
                + """
                cert_file = proxy.pem
                key_file = proxy.key

                [pipeline:main]
                pipeline = %s

                [filter:tempauth]
                use = egg:swift#tempauth
                %s

                [filter:versioned_writes]
                use = egg:swift#versioned_writes
                allow_versioned_writes = true
                allow_object_versioning = true

                [app:proxy-server]
                use = egg:swift#proxy
                account_autocreate = true

                [console]

                [object-expirer]
                dequeue_from_legacy = true

                [container-reconciler]
                """.formatted(
                        cluster.lifepoints ? PIPELINE.replace(" versioned_", " lifepoints versioned_") : PIPELINE,
                        users.strip());
    }

    private String defaults(String address, int port) {
        return "[DEFAULT]\nbind_ip = " + address + "\nbind_port = " + port + "\nuser = " + cluster.user
                + "\nswift_dir = .\n";
    }
}
