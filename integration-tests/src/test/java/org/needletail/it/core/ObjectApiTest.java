package org.needletail.it.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.testkit.Data.MIB;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.Md5;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;
import org.needletail.transport.stream.ByteRange;

/** What a client sees of objects on a healthy cluster, which is the same on every policy. */
@ParameterizedClass
@ValueSource(strings = {"rep3", "ec42", "ec104"})
class ObjectApiTest {
    private static TestCluster cluster;
    private static Client client;

    @Parameter
    String policy;

    private String container;
    private String object;

    @BeforeAll
    static void start() {
        cluster = TestCluster.started();
        client = cluster.client();
    }

    @AfterAll
    static void stop() throws IOException {
        cluster.close();
    }

    @BeforeEach
    void makeContainer() {
        container = client.newContainer(policy);
        object = container + "/o";
    }

    @Test
    void objectsOfEveryLengthComeBackTheSameSizedOrChunked() {
        for (int length : new int[] {0, 1, 39, 4096, MIB - 1, MIB, MIB + 1, 2 * MIB + 777}) {
            for (String encoding : new String[] {null, "chunked"}) {
                byte[] bytes = Data.random(length, encoding == null ? 1 : 2);

                assertThat(client.put(object, bytes, "Transfer-Encoding", encoding)
                                .expect(201)
                                .header("Etag"))
                        .isEqualTo(Md5.hex(bytes));

                Reply reply = client.get(object).expect(200);
                assertThat(reply.bytes()).isEqualTo(bytes);
                assertThat(reply.header("Etag")).isEqualTo(Md5.hex(bytes));
                assertThat(client.head(object).header("Content-Length")).isEqualTo(Integer.toString(length));
            }
        }
    }

    @Test
    void rangesGiveJustTheirBytes() {
        byte[] bytes = Data.random(2 * MIB + 500);
        client.put(object, bytes).expect(201);
        Map<String, ByteRange> cases = Map.of(
                "0-0", new ByteRange(0, 1),
                "1048570-1048580", new ByteRange(1048570, 1048581),
                "1048576-", new ByteRange(MIB, bytes.length),
                "-501", new ByteRange(2 * MIB - 1, bytes.length),
                "2097651-9999999", new ByteRange(2097651, bytes.length),
                "9999999-,7-8", new ByteRange(7, 9));

        cases.forEach((asked, range) -> {
            Reply reply = client.get(object, "Range", "bytes=" + asked).expect(206);
            assertThat(reply.header("Content-Range")).isEqualTo(range.contentRange(bytes.length));
            assertThat(reply.bytes()).isEqualTo(Arrays.copyOfRange(bytes, (int) range.start(), (int) range.end()));
        });
        for (int beyond : new int[] {bytes.length, 9 * MIB}) {
            assertThat(client.get(object, "Range", "bytes=" + beyond + "-")
                            .expect(416)
                            .header("Content-Range"))
                    .isEqualTo("bytes */" + bytes.length);
        }
    }

    @Test
    void severalRangesComeAsMultipart() {
        client.put(object, Data.bytes("abcdefghij"), "Content-Type", "text/x").expect(201);

        Reply reply = client.get(object, "Range", "bytes=1-2,-3").expect(206);

        assertThat(reply.text()
                        .replace(reply.header("Content-Type").replace("multipart/byteranges;boundary=", ""), "B"))
                .isEqualTo(
                        "--B\r\nContent-Type: text/x\r\nContent-Range: bytes 1-2/10\r\n\r\nbc\r\n--B\r\nContent-Type: text/x\r\nContent-Range: bytes 7-9/10\r\n\r\nhij\r\n--B--");
    }

    @Test
    void conditionsAreWeighedAgainstTheObjectsOwnEtagAndTime() {
        Reply put = client.put(object, Data.bytes("abc"), "If-None-Match", "*").expect(201);

        client.get(object, "If-None-Match", "x, \"" + put.header("Etag") + "\"").expect(304);
        client.get(object, "If-Match", put.header("Etag")).expect(200);
        client.head(object, "If-Match", "other").expect(412);
        client.get(object, "If-Modified-Since", put.header("Last-Modified")).expect(304);
        client.get(object, "If-Unmodified-Since", "Sun, 06 Nov 1994 08:49:37 GMT")
                .expect(412);
        client.get(container + "/absent", "If-Match", "*").expect(412);
        client.put(object, Data.bytes("new"), "If-None-Match", "*").expect(412);
    }

    @Test
    void aPostReplacesMetadataAndKeepsTheBytesAndTheLastContentType() {
        client.put(object, Data.bytes("abc"), "X-Object-Meta-Old", "1", "Content-Type", "a/b")
                .expect(201);

        client.post(object, "Content-Type", "c/d").expect(202);
        client.post(object, "X-Object-Meta-Größe", "groß").expect(202);

        Reply reply = client.get(object).expect(200);
        assertThat(reply.text()).isEqualTo("abc");
        assertThat(reply.headers().asMap())
                .containsEntry("X-Object-Meta-GrößE", "groß")
                .containsEntry("Content-Type", "c/d")
                .doesNotContainKey("X-Object-Meta-Old");
        JsonNode row = client.get(container + "?format=json").json().get(0);
        assertThat(List.of(
                        row.get("content_type").asText(),
                        row.get("bytes").asText(),
                        row.get("hash").asText()))
                .containsExactly("c/d", "3", reply.header("Etag"));
    }

    @Test
    void aDeletedObjectIsGoneFromReadsListingsAndDisks() throws IOException {
        client.put(object, Data.bytes("abc")).expect(201);

        client.delete(object).expect(204);

        client.get(object).expect(404);
        client.post(object).expect(404);
        client.delete(object).expect(404);
        client.get(container).expect(204);
        Spot spot = cluster.locate(policy, object);
        assertThat(spot.namesOn(spot.primary(0))).singleElement().asString().endsWith(".ts");
    }

    @Test
    void aNameIsOnlyText() {
        String name = "../../é 😀/%2F\r\n//";

        client.put(container + "/" + name, Data.bytes("abc")).expect(201);

        assertThat(client.get(container + "/" + name).text()).isEqualTo("abc");
        assertThat(client.get(container + "?format=json")
                        .json()
                        .get(0)
                        .get("name")
                        .asText())
                .isEqualTo(name);
    }

    @Test
    void metadataAtTheLimitsIsKeptEvenWhereAttributesAreSmall() {
        String[] headers = IntStream.range(10, 26)
                .boxed()
                .flatMap(i -> Stream.of("X-Object-Meta-" + i, "é".repeat(127)))
                .toArray(String[]::new);
        byte[] bytes = Data.random(1000);

        client.put(object, bytes, headers).expect(201);
        assertThat(client.get(object).header("X-Object-Meta-25")).isEqualTo(headers[1]);
        client.post(object, headers).expect(202);

        Reply reply = client.get(object).expect(200);
        assertThat(reply.bytes()).isEqualTo(bytes);
        assertThat(reply.header("X-Object-Meta-10")).isEqualTo(headers[1]);
    }

    @Test
    void whatIsOverALimitIsRefusedWithTheCause() {
        byte[] bytes = new byte[1];

        assertThat(client.put(container + "/" + "n".repeat(1025), bytes)
                        .expect(400)
                        .text())
                .contains("1025 longer than 1024");
        assertThat(client.put(object, bytes, "X-Object-Meta-A", "v".repeat(257))
                        .expect(400)
                        .text())
                .contains("longer than 256: x-object-meta-A");
        client.put(object, null, "Content-Length", null).expect(411);
        client.put("absent/o", bytes).expect(404);
    }

    @Test
    void internalHeadersPassInNeitherDirection() {
        client.put(
                        object,
                        Data.bytes("first"),
                        "X-Timestamp",
                        "9999999999",
                        "X_Backend_Storage_Policy_Index",
                        "7",
                        "X-Object-Sysmeta-Ec-Etag",
                        "x")
                .expect(201);
        client.put(object, Data.bytes("second")).expect(201);

        Reply reply = client.get(object).expect(200);

        assertThat(reply.text()).isEqualTo("second");
        assertThat(reply.headers().asMap().keySet())
                .noneMatch(name -> name.contains("Backend") || name.contains("Sysmeta"));
    }
}
