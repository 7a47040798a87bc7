package org.needletail.it.core;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.Unpooled;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.transport.Exchange;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/** What the proxy lets in, the nodes take too. */
class LimitsTest {
    @AutoClose
    private final TestCluster cluster = TestCluster.create();

    private static String[] headers(int count, int length) {
        var headers = new Headers();
        IntStream.range(0, count).forEach(i -> headers.set("Extra-" + i, "x".repeat(length)));
        return Client.flatten(headers);
    }

    @ParameterizedTest
    @CsvSource({"890, 1, 201", "1000, 1, 400", "12, 8100, 201", "15, 8100, 400"})
    void manyHeadersAreStoredOrRefusedByTheProxy(int count, int length, int status) {
        Client client = cluster.startAll().client();

        client.put(client.newContainer("ec42") + "/o", new byte[1], headers(count, length))
                .expect(status);
    }

    @Test
    void anEndlessDateIsIgnoredLikeAnyOtherThatIsNone() {
        Client client = cluster.startAll().client();
        String object = client.newContainer("rep3") + "/o";
        client.put(object, new byte[1]).expect(201);

        client.get(object, "If-Modified-Since", "Sat, " + "x".repeat(70)).expect(200);
    }

    @Test
    void nodesWaitWhileASlowClientFillsASegment() throws Exception {
        for (int node = 1; node <= 4; node++) {
            cluster.edit("object-" + node + ".conf", "[DEFAULT]", "[DEFAULT]\nclient_timeout = 2");
        }
        Client client = cluster.startAll().client();
        String object = client.newContainer("ec42") + "/o";
        byte[] bytes = Data.random(40);

        try (Exchange upload = client.start("PUT", object, Http.CONTENT_LENGTH, "40")) {
            for (byte next : bytes) {
                upload.write(Unpooled.wrappedBuffer(new byte[] {next}));
                Thread.sleep(100);
            }
            assertThat(upload.awaitAnswer().status()).isEqualTo(201);
        }

        assertThat(client.get(object).bytes()).isEqualTo(bytes);
    }
}
