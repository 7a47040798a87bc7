package org.needletail.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.cli.init.ClusterFolder;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.DiskFormatName;
import org.needletail.common.conf.ErasureScheme;
import org.needletail.common.conf.Policies;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.common.conf.SwiftConf;
import org.needletail.console.Console;
import org.needletail.node.disk.DurableFiles;
import org.needletail.ring.Device;
import org.needletail.ring.builder.RingBuilder;
import org.needletail.transport.Endpoint;

/** The files of a development cluster: confs and rings in {@code etc}, and a folder for each device. */
public record DevCluster(Path root, int port) {
    public static final int NODES = 4;

    private static final int DEVICES_PER_NODE = 4;
    private static final String LAYOUTS = "layouts";
    private static final int PART_POWER = 8;
    private static final int DEFAULT_PORT = 8080;
    private static final List<ServerKind> STORAGE =
            List.of(ServerKind.OBJECT, ServerKind.CONTAINER, ServerKind.ACCOUNT);

    /**
     * Creates whatever is missing, and leaves what is there as it is. Throws {@link ConfigException} if it cannot run.
     *
     * @param format null for {@code needletail}, or for what the folder has
     */
    public static DevCluster prepare(Path dir, OptionalInt wantedPort, @Nullable DiskFormatName format)
            throws IOException {
        Path root = dir.toAbsolutePath().normalize();
        if (Files.exists(root) && !Files.isDirectory(root)) {
            throw new ConfigException(root + " is a file; give --dir a folder");
        }
        boolean isNew = !Files.exists(root.resolve("etc"));
        var cluster = new DevCluster(root, isNew ? wantedPort.orElse(DEFAULT_PORT) : existingPort(root, wantedPort));
        cluster.checkPorts(isNew);
        if (isNew) {
            cluster.create(requireNonNullElse(format, DiskFormatName.NEEDLETAIL));
        } else if (format != null) {
            cluster.requireFormat(format);
        }
        for (int node = 1; node <= NODES; node++) {
            for (int device = 1; device <= DEVICES_PER_NODE; device++) {
                Files.createDirectories(cluster.nodeFolder(node).resolve("d" + node + device));
            }
        }
        return cluster;
    }

    private void requireFormat(DiskFormatName format) {
        Policies policies = SwiftConf.read(root.resolve("etc")).policies();
        for (Policy policy : policies.all()) {
            if (policies.diskFormat(policy) != format) {
                throw policies.section(policy)
                        .problem(
                                DiskFormatName.SETTING,
                                "is not " + format.word() + "; change it there, or use a new --dir");
            }
        }
    }

    private static int existingPort(Path root, OptionalInt wanted) throws IOException {
        Section conf = ConfFile.read(root.resolve("etc/proxy.conf")).defaults();
        Path swiftDir = conf.path("swift_dir", ".");
        if (!Files.exists(swiftDir) || !Files.isSameFile(swiftDir, root.resolve("etc"))) {
            throw conf.problem(
                    "swift_dir",
                    "is " + swiftDir
                            + ", so this folder was moved or copied; correct swift_dir and devices in its confs");
        }
        int port = conf.integer("bind_port", DEFAULT_PORT, 1, 65_535);
        if (wanted.orElse(port) != port) {
            throw new ConfigException(root + " was made for port " + port + ", and its rings say so; use --port " + port
                    + ", or a new --dir");
        }
        return port;
    }

    public Path proxyConf() {
        return root.resolve("etc/proxy.conf");
    }

    /** Empty if the proxy's conf has no console. */
    Optional<String> consoleAddress() {
        ConfFile conf = ConfFile.read(proxyConf());
        if (!conf.has(Console.SECTION)) {
            return Optional.empty();
        }
        Section app = conf.section(ServerKind.PROXY.appSection());
        InetSocketAddress address = Console.addressIn(conf, app);
        String host = address.getAddress().isAnyLocalAddress() ? "127.0.0.1" : address.getHostString();
        return Optional.of((app.text("cert_file", "").isEmpty() ? "http://" : "https://")
                + new Endpoint(host, address.getPort()) + "/");
    }

    /** One node's object, container and account confs. */
    public List<Path> nodeConfs(int node) {
        return STORAGE.stream()
                .map(kind -> root.resolve("etc").resolve(confName(kind, node)))
                .toList();
    }

    public List<Path> confs() {
        return Stream.concat(
                        Stream.of(proxyConf()),
                        IntStream.rangeClosed(1, NODES).boxed().flatMap(node -> nodeConfs(node).stream()))
                .toList();
    }

    public Path nodeFolder(int node) {
        return root.resolve("node-" + node);
    }

    private static String confName(ServerKind kind, int node) {
        return kind.word() + "-" + node + ".conf";
    }

    private int portOf(ServerKind kind, int node) {
        return port + 10 * node + STORAGE.indexOf(kind);
    }

    private void checkPorts(boolean isNew) {
        int last = portOf(STORAGE.getLast(), NODES);
        if (port < 1 || last > 65_535 || last < port) {
            throw new ConfigException(
                    "--port " + port + " is out of range; choose one from 1024 to " + (65_535 - (last - port)));
        }
        IntStream nodePorts =
                IntStream.rangeClosed(1, NODES).flatMap(node -> STORAGE.stream().mapToInt(kind -> portOf(kind, node)));
        IntStream.concat(isNew ? IntStream.of(port, port + Console.USUAL_OFFSET) : IntStream.of(port), nodePorts)
                .forEach(needed -> {
                    try (var _ = new ServerSocket(needed, 1, InetAddress.getLoopbackAddress())) {
                        // Free.
                    } catch (IOException e) {
                        throw new ConfigException(
                                "port " + needed + " cannot be used (" + e.getMessage()
                                        + "); stop what is listening there, or choose another --port"
                                        + (isNew ? "" : " and a new --dir"),
                                e);
                    }
                });
    }

    /** Written beside {@code etc} and then renamed, so that an interrupted start leaves no half cluster. */
    private void create(DiskFormatName format) throws IOException {
        Path draft = Files.createTempDirectory(Files.createDirectories(root), "etc-");
        try {
            Files.setAttribute(draft, "user:needletail.probe", new byte[] {1});
        } catch (IOException | UnsupportedOperationException e) {
            Files.delete(draft);
            throw new ConfigException(
                    root
                            + " cannot hold extended attributes, which objects need; give --dir a folder on ext4, XFS or the like",
                    e);
        }

        write(
                draft.resolve("swift.conf"),
                "swift",
                Map.of(
                        "PREFIX",
                        ClusterFolder.secret(),
                        "SUFFIX",
                        ClusterFolder.secret(),
                        "FORMAT",
                        format == DiskFormatName.SWIFT ? "" : "\n" + DiskFormatName.SETTING + " = " + format.word()));
        write(
                draft.resolve("proxy.conf"),
                "proxy",
                Map.of("PORT", Integer.toString(port), "SEAL", ClusterFolder.secret()));
        for (ServerKind kind : STORAGE) {
            for (int node = 1; node <= NODES; node++) {
                write(
                        draft.resolve(confName(kind, node)),
                        kind.word(),
                        Map.of(
                                "PORT",
                                Integer.toString(portOf(kind, node)),
                                "DEVICES",
                                nodeFolder(node).toString()));
            }
        }
        buildRing(draft, "account", ServerKind.ACCOUNT, 3);
        buildRing(draft, "container", ServerKind.CONTAINER, 3);
        for (Policy policy : SwiftConf.read(draft).policies().all()) {
            buildRing(
                    draft,
                    policy.qualify("object"),
                    ServerKind.OBJECT,
                    policy.erasure().map(ErasureScheme::totalFragments).orElse(3));
        }
        buildRing(draft, LAYOUTS, ServerKind.OBJECT, NODES * DEVICES_PER_NODE);
        DurableFiles.sync(draft);
        DurableFiles.moveIntoPlace(root, draft, root.resolve("etc"));
    }

    private void write(Path file, String template, Map<String, String> values) throws IOException {
        try (InputStream in = requireNonNull(DevCluster.class.getResourceAsStream("dev/" + template + ".conf"))) {
            String text = Pattern.compile("@([A-Z]+)@")
                    .matcher(new String(in.readAllBytes(), UTF_8))
                    .replaceAll(name -> Matcher.quoteReplacement(values.getOrDefault(
                                    name.group(1), root.resolve("etc").toString())
                            .transform(value -> value.contains("%(") ? value.replace("%", "%%") : value)));
            Files.writeString(file, text);
        }
        DurableFiles.sync(file);
    }

    private void buildRing(Path etc, String name, ServerKind kind, int replicas) throws IOException {
        var builder = new RingBuilder(PART_POWER, replicas, 1, InstantSource.system());
        for (int node = 1; node <= NODES; node++) {
            for (int device = 1; device <= DEVICES_PER_NODE; device++) {
                builder.add(new Device(
                        -1,
                        1,
                        node,
                        "127.0.0.1",
                        portOf(kind, node),
                        "127.0.0.1",
                        portOf(kind, node),
                        "d" + node + device,
                        100,
                        ""));
            }
        }
        if (name.equals(LAYOUTS)) {
            builder.spreadPrefixes();
        }
        builder.rebalance(1);
        builder.save(etc.resolve(name + ".builder"));
        builder.ring().write(etc.resolve(name + ".ring.gz"));
    }
}
