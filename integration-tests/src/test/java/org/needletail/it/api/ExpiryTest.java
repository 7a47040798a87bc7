package org.needletail.it.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.needletail.testkit.Data.bytes;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.needletail.cli.ServerProcess;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Placement;
import org.needletail.common.Md5;
import org.needletail.common.conf.ConfigException;
import org.needletail.it.fixture.TestCluster;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;

class ExpiryTest {
    private static final String EXPIRER = "object-expirer";

    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.started();

    private final Client client = CLUSTER.client();

    @Test
    void anExpiredObjectLosesItsFilesItsRowAndItsEntryAndNoOtherDoes() throws IOException {
        for (String policy : List.of("rep3", "ec42")) {
            String c = client.newContainer(policy);
            client.put(c + "/é-soon", bytes("x"), "X-Delete-After", "60").expect(201);
            client.put(c + "/later", bytes("x"), "X-Delete-After", "600").expect(201);
            CLUSTER.runOnce("container-updater");
            CLUSTER.runOnce(EXPIRER, 1);
            client.get(c + "/é-soon").expect(200);

            CLUSTER.clock().skip(Duration.ofSeconds(61));
            client.get(c + "/é-soon").expect(404);
            CLUSTER.runOnce(EXPIRER, 1);

            assertThat(client.get(c).text()).isEqualTo("later\n");
            assertThat(CLUSTER.locate(policy, c + "/é-soon").holders()).isEmpty();
            assertThat(queue())
                    .noneMatch(entry -> entry.endsWith(c + "/é-soon"))
                    .anyMatch(entry -> entry.endsWith(c + "/later"));
        }
    }

    @Test
    void anObjectThatWasRenewedOrReplacedStaysAndItsEntryGoesInTheEnd() throws IOException {
        String c = client.newContainer("ec42");
        client.put(c + "/renewed", bytes("x"), "X-Delete-After", "60").expect(201);
        client.put(c + "/replaced", bytes("x"), "X-Delete-After", "60").expect(201);
        client.post(c + "/renewed").expect(202);
        client.put(c + "/replaced", bytes("y")).expect(201);
        CLUSTER.runOnce("container-updater");

        CLUSTER.clock().skip(Duration.ofSeconds(61));
        CLUSTER.runOnce(EXPIRER, 1);
        assertThat(queue()).anyMatch(entry -> entry.endsWith(c + "/renewed"));
        CLUSTER.clock().skip(Duration.ofDays(8));
        CLUSTER.runOnce(EXPIRER, 1);
        CLUSTER.runOnce(EXPIRER, 1);

        client.login("test:tester", "testing").get(c + "/renewed").expect(200);
        assertThat(client.get(c + "/replaced").text()).isEqualTo("y");
        assertThat(names("")).isEmpty();
    }

    @Test
    void standaloneExpirersShareTheQueueAndServeNothing() throws IOException, InterruptedException {
        String c = client.newContainer("rep3");
        IntStream.range(0, 4)
                .forEach(i -> client.put(c + "/" + i, bytes(""), "X-Delete-After", "60")
                        .expect(201));
        CLUSTER.runOnce("container-updater");
        CLUSTER.clock().skip(Duration.ofSeconds(61));

        List<String> oddOnes = queue().stream()
                .filter(entry -> entry.contains(c) && Md5.start().digest(bytes(entry))[15] % 2 != 0)
                .map(entry -> entry.substring(entry.lastIndexOf('/') + 1))
                .toList();

        runStandalone(0);
        assertThat(client.get(c).text().lines()).containsExactlyInAnyOrderElementsOf(oddOnes);
        runStandalone(1);
        client.get(c).expect(204);
        assertThatThrownBy(() -> runStandalone(2))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining("process in [object-expirer]");
    }

    private static void runStandalone(int process) throws IOException, InterruptedException {
        // A proxy could not start with this pipeline, whose filter "cache" has no section.
        Path conf = Files.writeString(CLUSTER.etc().resolve("object-expirer.conf"), """
                [DEFAULT]
                swift_dir = .
                bind_ip = 127.0.0.1
                [object-expirer]
                processes = 2
                process = %d
                concurrency = 4
                tasks_per_second = 0
                [pipeline:main]
                pipeline = catch_errors cache proxy-server
                [app:proxy-server]
                use = egg:swift#proxy
                """.formatted(process));
        try (var host = new ServerProcess(List.of(conf), CLUSTER.clock())) {
            host.listen();
            host.runOnce(EXPIRER);
        }
    }

    private List<String> queue() {
        return names("").stream()
                .flatMap(container -> names("/" + container).stream().map(entry -> container + "/" + entry))
                .toList();
    }

    /** No proxy shows the queue, so this asks a storage node. */
    private List<String> names(String container) {
        var cluster = new Cluster(CLUSTER.etc(), CLUSTER.clock());
        Placement place = container.isEmpty()
                ? cluster.placeAccount(".expiring_objects")
                : cluster.placeContainer(".expiring_objects", container.substring(1));
        Device device = place.primaries().getFirst();
        try (var node = new Client(device.port())) {
            return node.get("/" + device.name() + "/" + place.partition() + place.path() + "?format=json")
                    .json()
                    .findValuesAsText("name");
        }
    }
}
