package org.needletail.it.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.it.fixture.Races.atOnce;

import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.Md5;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;
import org.needletail.transport.Exchange;

/** Conditions and races in a container that keeps versions. */
@Tag("slow")
class StrongVersionsTest {
    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.started();

    private final Client client = CLUSTER.client();
    private final String container = client.newContainer("rep3");
    private final String object = container + "/o";

    @BeforeEach
    void keepVersions() {
        client.post(container, "X-Versions-Enabled", "true").expect(204);
    }

    private static String etag(String text) {
        return Md5.hex(Data.bytes(text));
    }

    private Reply put(String text, String... headers) {
        return client.put(object, Data.bytes(text), headers);
    }

    private List<String> versions() {
        return client.get(container + "?versions&format=json")
                .json()
                .valueStream()
                .map(row -> row.path("hash").asText())
                .toList();
    }

    @Test
    void ifMatchIsAboutTheCurrentVersionAndARefusalLeavesNone() {
        put("one", "If-Match", "*").expect(412);
        put("one").expect(201);
        put("two", "If-Match", etag("other")).expect(412);
        client.delete(object, "If-Match", etag("other")).expect(412);
        put("two", "If-Match", etag("one")).expect(201);
        assertThat(versions()).containsExactly(etag("two"), etag("one"));

        client.post(container, "X-Versions-Enabled", "false").expect(204);
        put("three", "If-Match", etag("one")).expect(412);
        put("three", "If-Match", etag("two")).expect(201);
    }

    @Test
    void ofRacingConditionalWritesOneWinsAndTheOthersLeaveNoVersionOrMarker() {
        put("one").expect(201);

        List<Integer> statuses = atOnce(
                8,
                i -> (i % 2 == 0
                                ? put("from " + i, "If-Match", etag("one"))
                                : client.delete(object, "If-Match", etag("one")))
                        .status());

        assertThat(statuses)
                .isSubsetOf(201, 204, 409, 412)
                .filteredOn(status -> status < 300)
                .hasSize(1);
        assertThat(versions()).hasSize(2);
    }

    @Test
    void deletingAVersionWhileANewOneIsUploadedLeavesTheNewOne() {
        for (int round = 0; round < 40; round++) {
            String id = put("old").expect(201).header("X-Object-Version-Id");
            long delay = round * 200_000L;

            List<Integer> statuses = atOnce(2, i -> {
                LockSupport.parkNanos(i * delay);
                return (i == 0 ? put("new") : client.delete(object + "?version-id=" + id)).status();
            });

            assertThat(statuses).containsExactly(201, 204);
            assertThat(client.get(object).expect(200).text()).isEqualTo("new");
        }
    }

    @Test
    void versionsAreListedInTheOrderOfTheirWritesWhateverTheClocksSay() throws IOException {
        try (Client behind = CLUSTER.secondProxy(Duration.ofHours(-1))) {
            put("one").expect(201);
            behind.put(object, Data.bytes("two")).expect(201);
            behind.delete(object).expect(204);
            behind.put(object, Data.bytes("three")).expect(201);
        }

        assertThat(versions()).containsExactly(etag("three"), Md5.OF_NOTHING, etag("two"), etag("one"));
    }

    @Test
    void anUploadFailsIfDefaultProtectionComesMeanwhile() throws IOException {
        try (Exchange upload = client.start("PUT", object, "Content-Length", "4", "Expect", "100-continue")) {
            assertThat(upload.awaitAnswer().status()).isEqualTo(100);
            client.post(container, "X-Container-Default-Lifepoint", "[+1d] deletable=no")
                    .expect(204);
            upload.endBody(Unpooled.wrappedBuffer(Data.bytes("slow")));
            assertThat(upload.awaitAnswer().status()).isEqualTo(503);
        }
        assertThat(versions()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"X-Versions-Location", "X-History-Location"})
    void racingOverwritesInTheArchiveModesAllSucceedAndAreKept(String mode) {
        String archive = client.newContainer("rep3");
        String live = client.newContainer("rep3");
        client.post(live, mode, archive).expect(204);

        List<Integer> statuses =
                atOnce(8, i -> client.put(live + "/o", Data.bytes("from " + i)).status());

        assertThat(statuses).containsOnly(201);
        List<String> kept = Stream.of(archive, live)
                .flatMap(each -> client.get(each + "?format=json").json().valueStream())
                .map(row -> row.path("hash").asText())
                .toList();
        assertThat(kept)
                .containsExactlyInAnyOrderElementsOf(
                        IntStream.range(0, 8).mapToObj(i -> etag("from " + i)).toList());
    }

    private String archivedIn(String mode, String archive) {
        String live = client.newContainer("rep3");
        client.post(live, mode, archive).expect(204);
        client.put(live + "/o", Data.bytes("old")).expect(201);
        client.put(live + "/o", Data.bytes("new")).expect(201);
        return live + "/o";
    }

    @ParameterizedTest
    @ValueSource(strings = {"X-Versions-Location", "X-History-Location"})
    void aConditionThatFailsLeavesTheArchiveAlone(String mode) {
        String archive = client.newContainer("rep3");
        String live = archivedIn(mode, archive);

        client.put(live, Data.bytes("other"), "If-None-Match", "*").expect(412);
        client.delete(live, "X-If-Delete-At", "1999999999").expect(412);

        assertThat(client.get(live).text()).isEqualTo("new");
        assertThat(client.get(archive).text()).hasLineCount(1);
    }

    @Test
    void aDeleteGoesBackPastTheCopyThatAFailedOverwriteLeft() {
        String archive = client.newContainer("rep3");
        String live = archivedIn("X-Versions-Location", archive);
        client.put(live, Data.bytes("other"), "Etag", etag("wrong")).expect(422);

        client.delete(live).expect(204);

        assertThat(client.get(live).text()).isEqualTo("old");
        assertThat(client.get(archive).text()).isEmpty();
    }

    @Test
    void anEmptyConditionIsRefused() {
        put("one").expect(201);
        put("two", "If-Match", "").expect(400);
        client.delete(object, "If-Match", "").expect(400);
        put("", "X-Copy-From", object, "Destination-If-Match", "").expect(400);
        assertThat(versions()).hasSize(1);
    }
}
