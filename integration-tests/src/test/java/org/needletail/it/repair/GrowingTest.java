package org.needletail.it.repair;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.needletail.testkit.Data;

/** The ring changes under load. */
@Tag("slow")
class GrowingTest extends RepairFixture {
    private static final List<String> RINGS = List.of("account", "container", "object", "object-1");

    @Test
    void aNodeIsAddedAndAnotherDrainedWithNoFailedRequest() throws Exception {
        Map<String, String> containers =
                Map.of("rep3", client.newContainer("rep3"), "ec42", client.newContainer("ec42"));
        Map<String, byte[]> stored = new ConcurrentHashMap<>();
        var stop = new AtomicBoolean();
        try (ExecutorService clients = Executors.newVirtualThreadPerTaskExecutor()) {
            List<Future<?>> load = containers.values().stream()
                    .<Future<?>>map(name -> clients.submit(() -> writeAndRead(name, stored, stop)))
                    .toList();
            try {
                await().atMost(Duration.ofMinutes(1)).until(() -> stored.size() >= 40);
                replaceNodeFourByANewOne();
            } finally {
                stop.set(true);
            }
            for (Future<?> each : load) {
                each.get();
            }
        }
        runEveryPass();

        for (Map.Entry<String, byte[]> object : stored.entrySet()) {
            assertExactlyOnPrimaries(cluster.locate(object.getKey().substring(0, 4), object.getKey()));
            assertThat(client.get(object.getKey()).expect(200).bytes()).isEqualTo(object.getValue());
        }
        assertThat(cluster.filesIn("objects"))
                .noneMatch(file -> file.startsWith(cluster.root().resolve("node-4")))
                .anyMatch(file -> file.startsWith(cluster.root().resolve("node-5")));
    }

    private void writeAndRead(String into, Map<String, byte[]> stored, AtomicBoolean stop) {
        var random = new Random(1);
        for (int i = 0; !stop.get(); i++) {
            byte[] body = Data.random(random.nextInt(20_000), i);
            // The first twenty are never written again, so only repair can move them.
            String name = into + "/o" + (i < 30 ? i : 20 + random.nextInt(10));
            client.put(name, body).expect(201);
            stored.put(name, body);
            String other = into + "/o" + random.nextInt(Math.min(i + 1, 30));
            assertThat(client.get(other).expect(200).bytes()).isEqualTo(stored.get(other));
        }
    }

    private void replaceNodeFourByANewOne() throws IOException {
        int port = cluster.addNode();
        for (String ring : RINGS) {
            int ringPort = port + (ring.equals("container") ? 1 : ring.equals("account") ? 2 : 0);
            for (int device = 1; device <= 4; device++) {
                cluster.ring(ring, "add", "r1z5-127.0.0.1:" + ringPort + "/d5" + device, "100");
                cluster.ring(ring, "set_weight", "/d4" + device, "0");
            }
        }
        // One replica of a partition moves at a time, and node 4 has up to two.
        for (int round = 0; round < 3; round++) {
            for (String ring : RINGS) {
                cluster.ring(ring, "pretend_min_part_hours_passed");
                cluster.ring(ring, "rebalance", "1");
            }
            runEveryPass();
        }
    }

    private void runEveryPass() {
        Stream.of("object-replicator", "object-reconstructor", "container-replicator", "account-replicator")
                .forEach(cluster::runOnce);
    }
}
