package org.needletail.it.offsite;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.needletail.cli.DevCluster;
import org.needletail.cli.DevGateway;
import org.needletail.cli.OffsiteWiring;
import org.needletail.cli.ServerProcess;
import org.needletail.common.Json;
import org.needletail.common.Md5;
import org.needletail.common.conf.ConfFile;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.chunk.CopyKey;
import org.needletail.gateway.client.GatewayReader;
import org.needletail.gateway.server.Gateway;
import org.needletail.it.fixture.TestCluster;
import org.needletail.node.disk.Folders;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;
import org.needletail.transport.Headers;

/** A cluster, and the gateway and sender of {@code dev --gateway}, in this process. The workers are real processes. */
final class Scene implements AutoCloseable {
    static final String SETTING = "X-Container-Replica-Gateway";
    static final int BLOCK = 65_536;

    final TestCluster cluster = TestCluster.started();
    final Client client = cluster.client();
    final DevGateway files = DevGateway.prepare(new DevCluster(cluster.root(), cluster.port()));
    final Path storage = cluster.root().resolve("offsite");
    final List<String> output = new CopyOnWriteArrayList<>();
    private Gateway gateway;

    /** With the disk driver, and the gateway not yet started. */
    Scene() throws IOException {
        cluster.edit("offsite-sync.conf", "interval = 5", "interval = 5\ngrace_period = 3600\nblock_size = " + BLOCK);
    }

    static Scene started() throws Exception {
        return new Scene().startGateway();
    }

    Scene useDriver(String driver, Map<String, String> config, Map<String, String> secrets) throws IOException {
        Files.write(cluster.etc().resolve("gateway-driver.json"), Json.write(config));
        Files.write(cluster.etc().resolve("secrets.json"), Json.write(secrets));
        cluster.edit("gateway.conf", "driver = disk", "driver = " + driver + "\nsecrets = secrets.json");
        return this;
    }

    Scene startGateway() throws Exception {
        gateway = Gateway.start(ConfFile.read(files.gatewayConf()), cluster.clock());
        return this;
    }

    void stopGateway() {
        if (gateway != null) {
            gateway.close();
        }
    }

    void loseCache() throws Exception {
        stopGateway();
        Data.deleteTree(cluster.root().resolve("gateway"));
        startGateway();
    }

    /** A restore caches no block, but other readers do. */
    void cacheBlocks() throws IOException {
        GatewayReader remote = GatewayReader.from(ConfFile.read(files.senderConf()), DevGateway.NAME);
        for (Path block : blocks()) {
            remote.fetchAnew(ChunkName.of("block", block.getFileName().toString()));
        }
    }

    CopyKey key() {
        return GatewayReader.from(ConfFile.read(files.senderConf()), DevGateway.NAME)
                .key();
    }

    /** Where the disk driver has it. */
    Path fileOf(ChunkName chunk) {
        return storage.resolve(chunk.kindWord())
                .resolve(chunk.id().substring(0, 2))
                .resolve(chunk.id());
    }

    /** The disk driver then fails to read, write or delete it. */
    void makeUnusable(Path chunk) throws IOException {
        Files.delete(chunk);
        Files.createDirectories(chunk.resolve("in-the-way"));
    }

    List<Path> blocks() throws IOException {
        return Data.filesBelow(storage.resolve("block"));
    }

    void container(String name, String... headers) {
        client.put(name, new byte[0], headers).expect(201);
    }

    void copiedContainer(String name) {
        container(name, SETTING, DevGateway.NAME);
    }

    void put(String path, String text, String... headers) {
        client.put(path, Data.bytes(text), headers).expect(201);
    }

    void putLargeObject(String path, String... segments) {
        client.put(
                        path + "?multipart-manifest=put",
                        Json.write(Stream.of(segments)
                                .map(segment -> Map.of("path", segment))
                                .toList()))
                .expect(201);
    }

    /** One pass, which must be complete. Gives the gateway's part of the status. */
    JsonNode sync() throws Exception {
        try (var host = new ServerProcess(List.of(files.senderConf()), cluster.clock())) {
            host.runOnce("offsite-sync");
        }
        return status().path("gateways").path(DevGateway.NAME);
    }

    JsonNode syncAfterGrace() throws Exception {
        cluster.clock().skip(Duration.ofHours(2));
        return sync();
    }

    JsonNode status() throws IOException {
        return Json.read(Files.readAllBytes(cluster.root().resolve("offsite-sync/status.json")))
                .orElseThrow();
    }

    void loseIndex() throws IOException {
        Data.deleteTree(cluster.root().resolve("offsite-sync"));
    }

    /** Accounts, containers and objects, on every device. */
    void emptyEveryDevice() throws IOException {
        emptyNodes(DevCluster.NODES);
    }

    /** The same on the first nodes only. */
    void emptyNodes(int count) throws IOException {
        IntStream.rangeClosed(TestCluster.PROXY, DevCluster.NODES).forEach(cluster::stop);
        for (int node = 1; node <= count; node++) {
            for (Path device : Folders.entries(cluster.root().resolve("node-" + node))) {
                Data.deleteTree(device);
                Files.createDirectory(device);
            }
        }
        cluster.startAll();
    }

    /** Nothing is left but the confs, the keys and the driver's storage. */
    void loseSite() throws Exception {
        emptyEveryDevice();
        loseIndex();
        loseCache();
    }

    boolean restore(String scope) throws IOException {
        output.clear();
        boolean whole = OffsiteWiring.restore(files.senderConf(), DevGateway.NAME, scope, cluster.clock(), output::add);
        // The proxy remembers for a moment which containers there were not.
        cluster.stop(TestCluster.PROXY);
        cluster.start(TestCluster.PROXY);
        return whole;
    }

    void restoreAll() throws IOException {
        assertThat(restore("")).as("%s", output).isTrue();
    }

    /** All that a client can learn of these containers, but for when they were made. */
    Map<String, String> snapshot(String... containers) {
        Map<String, String> seen = new TreeMap<>();
        seen.put(
                "account",
                headersOf(client.head("").headers().select(name -> name.matches("X-Account-(Meta|Access).*"))));
        for (String container : containers) {
            Reply listing = client.get(container + "?format=json&versions").expect(200);
            Headers settings = listing.headers().removeIf(Set.of("X-Timestamp", "Last-Modified")::contains);
            seen.put(
                    container,
                    headersOf(settings)
                            + listing.text()
                            + client.get(container + "?format=json").text());
            for (JsonNode row : listing.json()) {
                String version = row.path("version_id").asText("null");
                String path = container + "/" + row.path("name").asText() + "?"
                        + (version.equals("null") ? "" : "version-id=" + version);
                for (String query : List.of("", "&symlink=get&multipart-manifest=get")) {
                    Reply object = client.get(path + query);
                    seen.put(path + query, object.status() + headersOf(object.headers()) + Md5.hex(object.bytes()));
                }
            }
        }
        return seen;
    }

    private static String headersOf(Headers headers) {
        return new TreeMap<>(headers.select(name -> !name.matches("Date|X-Trans-Id|X-Openstack-Request-Id"))
                        .asMap())
                .toString();
    }

    @Override
    public void close() throws IOException {
        stopGateway();
        cluster.close();
    }
}
