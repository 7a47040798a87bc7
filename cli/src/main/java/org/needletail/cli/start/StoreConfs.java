package org.needletail.cli.start;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.needletail.cli.init.ClusterFolder;
import org.needletail.cli.init.HostConfs;
import org.needletail.cli.init.RedundancyScheme;

/**
 * The text of a store's confs. They find their files beside them. They wait long for a connection, since on loopback a
 * slow one only means that the host is busy.
 */
final class StoreConfs {
    static final String LOOPBACK = "127.0.0.1";
    /** In the order of their ports. */
    static final List<String> SERVERS = List.of("object", "container", "account");

    static final String FOR_COMMANDS = "proxy.conf";

    private StoreConfs() {}

    static String deviceName(int disk) {
        return "disk-" + disk;
    }

    /** The storage servers speak TLS even on loopback, which the host's other users can reach too. */
    static String swift(StoreProtection protection) {
        List<RedundancyScheme> policies = protection.policies();
        return "[swift-hash]\nswift_hash_path_prefix = " + ClusterFolder.secret() + "\nswift_hash_path_suffix = "
                + ClusterFolder.secret() + "\n"
                + IntStream.range(0, policies.size())
                        .mapToObj(index -> policies.get(index).section(index, index == policies.size() - 1))
                        .collect(Collectors.joining())
                + "\n[node-tls]\nca_file = ca.pem\ncert_file = node.pem\nkey_file = node.key\n\n[lifepoints]\n";
    }

    static String storage(String server, int firstPort) {
        return """
 [DEFAULT]
 bind_ip = %s
 bind_port = %s
 swift_dir = .
 conn_timeout = 10
 devices = devices
 mount_check = false
 log_requests = false
 [app:%s-server]
 """.formatted(LOOPBACK, firstPort + SERVERS.indexOf(server), server)
                + requireNonNull(HostConfs.DAEMONS.get(server)).stream()
                        .map(daemon -> "[" + server + "-" + daemon + "]\n")
                        .collect(Collectors.joining())
                + (server.equals("object") ? "[health-processor]\n" : "");
    }

    /** For the commands that take a proxy's conf. */
    static String forCommands(String sealingKey) {
        return proxy("bind_ip = " + LOOPBACK + "\n", sealingKey);
    }

    static String proxy(String listening, String sealingKey) {
        return """
 [DEFAULT]
 swift_dir = .
 conn_timeout = 10
 %s
 [pipeline:main]
 pipeline = %s
 [filter:tempauth]
 use = egg:swift#tempauth
 sealing_key = %s
 [filter:versioned_writes]
 use = egg:swift#versioned_writes
 allow_versioned_writes = true
 allow_object_versioning = true
 [app:proxy-server]
 account_autocreate = true
 """.formatted(
                        listening, HostConfs.PIPELINE.replace(" versioned_", " lifepoints versioned_"), sealingKey);
    }
}
