package org.needletail.it.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.Md5;
import org.needletail.it.fixture.FakeNode;
import org.needletail.it.fixture.TestCluster;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;
import org.needletail.transport.Headers;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/** What only proxies and nodes may say to each other. */
class InternalHeadersTest {
    private static final String SECRET = "internal";
    private static final List<String> INTERNAL = List.of(
            "X-Backend-Anything",
            "x_backend_anything_else",
            "X-Account-Sysmeta-A",
            "X-Container-Sysmeta-A",
            "X-Object-Sysmeta-A",
            "X-Object-Transient-Sysmeta-A",
            "X-Account-Host",
            "X-Account-Device",
            "X-Account-Partition",
            "X-Container-Host",
            "X-Container-Device",
            "X-Container-Partition",
            "X-Delete-At-Host",
            "X-Delete-At-Device",
            "X-Delete-At-Partition",
            "X-Delete-At-Container");

    @AutoClose
    private final TestCluster cluster = TestCluster.create();

    @ParameterizedTest
    @ValueSource(strings = {" gatekeeper ", " "})
    void noneReachesANodeOrAClientWhetherOrNotThePipelineNamesTheGatekeeper(String named) throws IOException {
        Client client = cluster.eventual()
                .edit("proxy.conf", " gatekeeper ", named)
                .startAll()
                .client();
        String object = client.newContainer("rep3") + "/o";
        client.put(object, Data.bytes("x")).expect(201);
        Device device = cluster.locate("rep3", object).primary(0);
        var sent = new Headers().set("X-Object-Meta-Plain", "yes");
        INTERNAL.forEach(name -> sent.set(name, SECRET));
        Headers answered = sent.copy()
                .set("X-Backend-Timestamp", "9000000000")
                .set("X-Timestamp", "9000000000")
                .set("Etag", Md5.OF_NOTHING)
                .set("Content-Length", 0);
        sent.set("X-Timestamp", SECRET).set("Content-Type-Timestamp", SECRET);
        var heard = new ConcurrentLinkedQueue<String>();
        cluster.stop(TestCluster.nodeOf(device));

        try (var _ = new FakeNode(device, request -> {
            heard.addAll(request.headers().asMap().values());
            return request.is("HEAD") ? new Response(200, answered.copy(), Body.empty()) : Response.of(503);
        })) {
            client.post(object, Client.flatten(sent)).expect(202);
            client.put(object, Data.bytes("y"), Client.flatten(sent)).expect(201);
            Reply reply = client.head(object, "X-Newest", "true").expect(200);

            assertThat(heard).contains("yes").noneMatch(value -> value.contains(SECRET));
            assertThat(reply.header("X-Timestamp")).startsWith("9000000000");
            assertThat(reply.headers().asMap()).containsValue("yes").doesNotContainValue(SECRET);
        }
    }
}
