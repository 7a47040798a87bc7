package org.needletail.it.sick;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.needletail.it.fixture.FakeNode;
import org.needletail.it.fixture.TestCluster;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.LogLines;
import org.needletail.transport.Response;

class StalledUploadTest {
    @Test
    void aDeviceThatOffersToTakeBodiesAndNeverStoresThemIsRested() throws Exception {
        try (TestCluster cluster = TestCluster.create()
                        .edit(
                                "proxy.conf",
                                "account_autocreate = true",
                                "account_autocreate = true\nerror_suppression_limit = 2\nnode_timeout = 2")
                        .startAll();
                var log = new LogLines()) {
            Client client = cluster.client();
            String object = client.newContainer("rep3") + "/o";
            Device sick = cluster.locate("rep3", object).primary(0);
            cluster.stop(TestCluster.nodeOf(sick));
            var offers = new AtomicInteger();
            var end = new CompletableFuture<Response>();
            try (var _ = new FakeNode(sick, request -> {
                if (!request.is("PUT")) {
                    return Response.of(404);
                }
                offers.addAndGet(request.path().startsWith("/" + sick.name() + "/") ? 1 : 0);
                FakeNode.takeBody(request);
                return end.join();
            })) {
                client.put(object, Data.bytes("1")).expect(201);
                client.put(object, Data.bytes("2")).expect(201);
                await().atMost(Duration.ofSeconds(30))
                        .until(() -> log.text()
                                        .lines()
                                        .filter(line -> line.contains("/" + sick.name() + ": nothing arrived"))
                                        .count()
                                == 2);

                client.get(object, "X-Newest", "true").expect(200);
                client.put(object, Data.bytes("3")).expect(201);
                assertThat(offers).hasValue(2);

                cluster.clock().skip(Duration.ofSeconds(61));
                client.put(object, Data.bytes("4")).expect(201);
                assertThat(offers).hasValue(3);
            } finally {
                end.complete(Response.of(507));
            }
        }
    }
}
