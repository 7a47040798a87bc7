package org.needletail.it.repair;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.needletail.common.Md5;
import org.needletail.common.Timestamp;
import org.needletail.common.pickle.Pickle;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Reply;
import org.needletail.transport.Headers;

/** A cluster for each test, with a container of the policy under test, and the words that tests of repair share. */
abstract class RepairFixture {
    static final Duration RECLAIM_AGE = Duration.ofDays(7);
    static final Duration COMMIT_WINDOW = Duration.ofSeconds(60);

    @AutoClose
    final TestCluster cluster = TestCluster.started();

    final Client client = cluster.client();
    String policy;
    String container;

    void use(String policyName) {
        policy = policyName;
        container = client.newContainer(policyName);
    }

    String path(String name) {
        return container + "/" + name;
    }

    Spot spot(String name) {
        return cluster.locate(policy, path(name));
    }

    Spot put(String name, byte[] body, String... headers) {
        client.put(path(name), body, headers).expect(201);
        return spot(name);
    }

    /** The name of another object that has this device among its primaries. */
    String nameOn(Device device) {
        return IntStream.range(0, 1000)
                .mapToObj(i -> "other" + i)
                .filter(name -> spot(name).placement().primaries().contains(device))
                .findFirst()
                .orElseThrow();
    }

    String daemon() {
        return policy.equals("rep3") ? "object-replicator" : "object-reconstructor";
    }

    void repair() {
        cluster.runOnce(daemon());
    }

    /** Each file of the object on a device, with the MD5 of its bytes, and its metadata. */
    static Map<String, Object> contents(Spot spot, Device device) throws IOException {
        Map<String, Object> files = new TreeMap<>();
        for (String name : spot.namesOn(device)) {
            Path file = spot.folderOn(device).resolve(name);
            Object metadata = name.endsWith(".durable")
                    ? ""
                    : Pickle.read((byte[]) Files.getAttribute(file, "user:swift.metadata"));
            files.put(name, List.of(Md5.hex(Files.readAllBytes(file)), metadata));
        }
        return files;
    }

    /** The same for every device that has anything of the object. */
    static Map<String, Map<String, Object>> contents(Spot spot) throws IOException {
        Map<String, Map<String, Object>> byDevice = new TreeMap<>();
        for (Device device : spot.placement().ring().devices()) {
            if (!spot.namesOn(device).isEmpty()) {
                byDevice.put(device.name(), contents(spot, device));
            }
        }
        return byDevice;
    }

    /** Each primary has one version, with its own index and its commit, and no other device has the partition at all. */
    static void assertExactlyOnPrimaries(Spot spot) throws IOException {
        Set<List<String>> versions = new HashSet<>();
        for (Device device : spot.placement().ring().devices()) {
            int index = spot.placement().primaries().indexOf(device);
            if (index < 0) {
                assertThat(spot.partitionOn(device)).doesNotExist();
            } else {
                versions.add(spot.namesOn(device).stream()
                        .map(name -> name.replace("#" + index + ".data", ".data"))
                        .toList());
            }
        }
        assertThat(versions).hasSize(1);
        assertThat(versions.iterator().next()).isNotEmpty().noneMatch(name -> name.contains("#"));
    }

    /** Stores an object while its first primary's drive is away, and gives the handoff that took that copy. */
    Device putOnHandoff(String name, byte[] body, String... headers) throws IOException {
        Spot spot = spot(name);
        cluster.unmount(spot.primary(0));
        put(name, body, headers);
        cluster.mount(spot.primary(0));
        return spot.placement().handoffs().next();
    }

    /** Calls a device's object server directly. */
    Reply callNode(Spot spot, Device device, String method, String rest, byte[] body, String... headers) {
        try (var node = new Client(device.port())) {
            String[] all = Stream.concat(
                            Stream.of(
                                    Backend.POLICY_INDEX,
                                    Integer.toString(spot.policy().index())),
                            Stream.of(headers))
                    .toArray(String[]::new);
            return node.call(
                    method, "/" + device.name() + "/" + spot.placement().partition() + rest, body, all);
        }
    }

    /** Stores a new version on one device, with the system metadata of the one that it has. */
    void replace(Spot spot, Device device, byte[] bytes, Timestamp timestamp) {
        Headers stored = callNode(spot, device, "HEAD", spot.placement().path(), null)
                .headers()
                .select(MetadataKeys::isMetadata)
                .set("X-Timestamp", timestamp.internal())
                .set("Content-Type", "a/b");
        callNode(spot, device, "PUT", spot.placement().path(), bytes, Client.flatten(stored))
                .expect(201);
    }

    /** Leaves a node's copy as a crash or a failed write would: changed, and marked as such. */
    void deleteFiles(Spot spot, Device device, String ending) throws IOException {
        for (String name : spot.namesOn(device)) {
            if (name.endsWith(ending)) {
                Files.delete(spot.folderOn(device).resolve(name));
            }
        }
        callNode(spot, device, "REPLICATE", "/" + spot.suffix(), null).expect(200);
    }
}
