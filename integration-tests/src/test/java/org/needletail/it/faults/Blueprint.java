package org.needletail.it.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.needletail.common.conf.DiskFormatName;
import org.needletail.ring.Device;
import org.needletail.ring.builder.RingBuilder;
import org.needletail.ring.builder.RingCommand;
import org.needletail.transport.Endpoint;

/**
 * The files of a cluster that is small enough for faults to meet: four nodes of three devices, with eight partitions and
 * short segments. Hosts 1 to 4 are the nodes, and those after them proxies.
 *
 * @param addresses where each host listens. A node takes the next two ports as well.
 */
public record Blueprint(Path root, IntFunction<Endpoint> addresses) {
    public static final List<Integer> NODES = List.of(1, 2, 3, 4);
    public static final List<Integer> PROXIES = List.of(5, 6);

    /** Each has the policy of its name. */
    public static final List<String> CONTAINERS = List.of("rep3", "ec42");

    /** With strong consistency only: containers with versions, with static or dynamic large objects, and with S3's clients. */
    public static final List<String> FEATURES = List.of("versioned", "slo", "dlo", "s3-plain", "s3-versioned");

    public static final List<String> DEVICES = NODES.stream()
            .flatMap(node -> Stream.of(1, 2, 3).map(disk -> "d" + node + disk))
            .toList();
    public static final List<String> KINDS = List.of("object", "container", "account");
    public static final int SEGMENT = 4096;

    private static final Map<String, Integer> REPLICAS =
            Map.of("account", 3, "container", 3, "object", 3, "object-1", 6, "layouts", 5);

    private static final String SWIFT = """
        [swift-hash]
        swift_hash_path_suffix = SEED
        [storage-policy:0]
        name = rep3
        default = yes
        [storage-policy:1]
        name = ec42
        policy_type = erasure_coding
        ec_type = isa_l_rs_vand
        ec_num_data_fragments = 4
        ec_num_parity_fragments = 2
        ec_object_segment_size = 4096
        [open-storage-ports]
        """;

    private static final String LIFEPOINTS = """
        [lifepoints]
        policy.replicas = min:2 max:5 default:3
        policy.ecMinStreamSize = 1024
        """;

    private static final String PROXY = """
        [pipeline:main]
        pipeline = catch_errors gatekeeper healthcheck listing_formats s3api tempauth slo dlo lifepoints versioned_writes symlink proxy-server
        [filter:tempauth]
        use = egg:swift#tempauth
        user_test_tester = only-for-faults .admin
        [filter:s3api]
            use = egg:swift#s3api
            min_segment_size = 1
            [filter:versioned_writes]
            use = egg:swift#versioned_writes
            allow_object_versioning = true
            [app:proxy-server]
            account_autocreate = true
        """;

    private static final Map<String, String> STORAGE = Map.of(
            "object", """
            [object-replicator]
            [object-reconstructor]
            [object-updater]
            objects_per_second = 0
            [object-auditor]
            files_per_second = 0
            bytes_per_second = 0
            """,
            "container", """
            [container-replicator]
            databases_per_second = 0
            [container-updater]
            containers_per_second = 0
            """,
            "account", """
            [account-replicator]
            databases_per_second = 0
            """);

    /** The seed decides where each name goes. Every conf gets the settings. */
    public void create(long seed, String settings, boolean lifepoints) throws IOException {
        Files.createDirectories(etc());
        Files.writeString(
                etc().resolve("swift.conf"),
                SWIFT.replace("SEED", Long.toString(seed)) + (lifepoints ? LIFEPOINTS : ""));
        for (int proxy : PROXIES) {
            Files.writeString(
                    confs(proxy).getFirst(),
                    defaults(proxy, 0, settings) + (lifepoints ? PROXY : PROXY.replace(" lifepoints", "")));
        }
        for (int node : NODES) {
            for (int kind = 0; kind < KINDS.size(); kind++) {
                Files.writeString(
                        confs(node).get(kind),
                        defaults(node, kind, settings) + "devices = " + folderOf(node) + "\nmount_check = false\n[app:"
                                + KINDS.get(kind) + "-server]\n" + STORAGE.get(KINDS.get(kind))
                                + (lifepoints && kind == 0 ? "[health-processor]\noverdue_after = 1\n" : ""));
            }
        }
        for (Path device : devices()) {
            Files.createDirectories(device);
        }
        writeRings(seed);
    }

    private String defaults(int host, int kind, String settings) {
        Endpoint address = addresses.apply(host);
        return "[DEFAULT]\nbind_ip = " + address.host() + "\nbind_port = " + (address.port() + kind) + "\nswift_dir = "
                + etc() + "\n" + settings;
    }

    private void writeRings(long seed) throws IOException {
        for (Map.Entry<String, Integer> ring : REPLICAS.entrySet()) {
            var builder = new RingBuilder(3, ring.getValue(), 1, InstantSource.system());
            for (String name : DEVICES) {
                Endpoint node = addresses.apply(nodeOf(name));
                int port = node.port() + Math.max(0, KINDS.indexOf(ring.getKey()));
                builder.add(new Device(-1, 1, nodeOf(name), node.host(), port, node.host(), port, name, 100, ""));
            }
            if (ring.getKey().equals("layouts")) {
                builder.spreadPrefixes();
            }
            builder.rebalance(seed);
            builder.save(etc().resolve(ring.getKey() + ".builder"));
            builder.ring().write(etc().resolve(ring.getKey() + ".ring.gz"));
        }
    }

    /** Gives a device another weight in every ring, and rebalances once, as an operator would. */
    public void reweigh(String device, int weight) {
        for (String ring : REPLICAS.keySet()) {
            ring(ring, "set_weight", "d" + DEVICES.indexOf(device), Integer.toString(weight));
            ring(ring, "pretend_min_part_hours_passed");
            ring(ring, "rebalance", "--force", "--seed", "1");
        }
    }

    private void ring(String name, String... arguments) {
        var output = new ByteArrayOutputStream();
        var printer = new PrintStream(output, true, UTF_8);
        List<String> command = new ArrayList<>(List.of(arguments));
        command.addFirst(etc().resolve(name + ".builder").toString());
        if (RingCommand.run(command, printer, printer, InstantSource.system()) > 1) {
            throw new IllegalStateException(output.toString(UTF_8));
        }
    }

    public Path etc() {
        return root.resolve("etc");
    }

    public List<Path> confs(int host) {
        return (NODES.contains(host) ? KINDS : List.of("proxy"))
                .stream()
                        .map(kind -> etc().resolve(kind + "-" + host + ".conf"))
                        .toList();
    }

    public Path folderOf(int node) {
        return root.resolve("node-" + node);
    }

    public Path folderOf(String device) {
        return folderOf(nodeOf(device)).resolve(device);
    }

    public List<Path> devices() {
        return DEVICES.stream().map(this::folderOf).toList();
    }

    public static int nodeOf(String device) {
        return device.charAt(1) - '0';
    }

    public void makeEventual() throws IOException {
        Path conf = etc().resolve("swift.conf");
        Files.writeString(conf, Files.readString(conf).replaceAll("(?m)^name = .*", "$0\nconsistency = eventual"));
    }

    /** For the servers that start from now on. */
    public void setFormat(DiskFormatName format) throws IOException {
        Path conf = etc().resolve("swift.conf");
        String without = Files.readString(conf).replaceAll("(?m)^disk_format = .*\n", "");
        Files.writeString(conf, without.replaceAll("(?m)^name = .*", "$0\ndisk_format = " + format.word()));
    }
}
