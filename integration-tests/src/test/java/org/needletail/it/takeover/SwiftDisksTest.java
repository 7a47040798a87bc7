package org.needletail.it.takeover;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.testkit.Data.bytes;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.it.fixture.DiskImage;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** Disks that real Swift wrote, with the answers that it gave from them. {@code swift/make-disks} made both. */
class SwiftDisksTest {
    private static final int SWIFTS_FIRST_PORT = 16200;

    @AutoClose
    private final TestCluster cluster = TestCluster.create().withoutLifepoints();

    private DiskImage image;
    private Client client;

    @BeforeEach
    void unpack() throws IOException {
        image = DiskImage.read("/swift/disks.json.gz");
        image.unpack(cluster, SWIFTS_FIRST_PORT);
        client = cluster.startAll().client();
    }

    @Test
    void everyAnswerIsSwiftsBeforeAndAfterTheDaemonsPass() throws IOException {
        for (String form :
                List.of("#d\\.data", "\\.durable", "_0+1#?.*\\.data", "\\d-\\w+\\.meta", "\\.ts", "\\.pkl")) {
            assertThat(cluster.filesIn("objects"))
                    .as(form)
                    .anyMatch(file -> file.toString().matches(".*" + form));
        }
        assertAnswersAreSwifts();
        List<Path> files = objectFiles();

        Stream.of(
                        "object-replicator",
                        "object-reconstructor",
                        "object-auditor",
                        "container-replicator",
                        "container-auditor",
                        "account-replicator",
                        "account-auditor")
                .forEach(cluster::runOnce);

        assertAnswersAreSwifts();
        assertThat(objectFiles()).isEqualTo(files);
        assertThat(cluster.filesIn("quarantined")).isEmpty();
    }

    @Test
    void theUpdatesAndExpiriesThatSwiftHadQueuedAreCarriedOut() throws IOException {
        assertThat(cluster.filesIn("containers"))
                .anyMatch(file ->
                        file.toString().endsWith(".pending") && file.toFile().length() > 0);
        assertThat(client.get("late").text().lines()).containsExactly("pending-é");
        cluster.runOnce("object-updater");
        JsonNode rows = client.get("late?format=json").json();
        assertThat(rows.findValuesAsText("name")).containsExactly("pending-é", "saved-é");
        assertThat(rows.findValuesAsText("content_type")).containsOnly("text/é");
        assertThat(cluster.filesIn("async_pending")).isEmpty();

        cluster.clock().skip(Duration.ofHours(2));
        cluster.runOnce("object-expirer");
        for (String policy : List.of("rep3", "ec42")) {
            assertThat(client.get(policy).text().lines()).contains("empty").doesNotContain("expiring");
            assertThat(cluster.locate(policy, policy + "/expiring").holders()).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void theSameRequestsLeaveTheSameFilesAsInSwift(String policy) throws IOException {
        String path = policy + "/retyped";
        Spot spot = cluster.locate(policy, path);
        List<Map<String, String>> swifts = storedMetadata(spot);

        client.put(path, bytes("some bytes"), "X-Object-Meta-Café", "voilà", "Content-Type", "text/é")
                .expect(201);
        client.post(path, "Content-Type", "second/type").expect(202);
        client.post(path, "X-Object-Meta-Later", "yes").expect(202);

        List<Map<String, String>> ours = storedMetadata(spot);
        // With strong consistency a POST also names the version that it is for, which Swift passes over.
        assertThat(ours.getLast().remove("X-Object-Transient-Sysmeta-Needletail-Posted-To"))
                .isNotEmpty();
        assertThat(ours).hasSizeGreaterThan(1).isEqualTo(swifts);
    }

    @Test
    void aReplicaThatCameByRsyncIsSpreadAndAnUnfinishedOneIsLeftAlone() throws IOException {
        Spot spot = cluster.locate("rep3", "rep3/naïve");
        Path arrived = spot.dataOn(spot.primary(0));
        Path unfinished = Files.move(arrived, arrived.resolveSibling("." + arrived.getFileName() + ".Xy095a"));
        cluster.wipe(spot.primary(1));
        cluster.wipe(spot.primary(2));
        cluster.runOnce("object-replicator", TestCluster.nodeOf(spot.primary(0)));
        cluster.runOnce("object-auditor");
        assertThat(spot.holders()).isEmpty();

        Files.move(unfinished, arrived);
        try (var node = new Client(spot.primary(0).port())) {
            node.call(
                            "REPLICATE",
                            "/" + spot.primary(0).name() + "/"
                                    + spot.placement().partition() + "/000-" + spot.suffix(),
                            null)
                    .expect(200);
        }
        cluster.runOnce("object-replicator", TestCluster.nodeOf(spot.primary(0)));
        assertThat(spot.holders()).hasSize(3);
    }

    @Test
    void aRangeIsNeverDecodedFromARottenArchiveOfSwifts() throws IOException {
        String path = "ec42/naïve";
        byte[] body = client.get(path).expect(200).bytes();
        Spot spot = cluster.locate("ec42", path);
        // The first byte after the fragment's header, which no CRC of Swift's covers.
        Data.flipBit(spot.dataOn(spot.primary(0)), 80);
        cluster.unmount(spot.primary(5));

        for (int read = 0; read < 10; read++) {
            assertThat(client.get(path, "Range", "bytes=0-3").expect(206).bytes())
                    .isEqualTo(Arrays.copyOf(body, 4));
        }
        assertThat(cluster.filesIn("quarantined")).hasSize(1);
    }

    private void assertAnswersAreSwifts() {
        assertThat(image.assertAnswers(client, _ -> true)).isGreaterThan(25);
    }

    private List<Path> objectFiles() throws IOException {
        return cluster.filesIn("objects").stream()
                .filter(file -> file.toString().matches(".*\\.(data|durable|meta|ts)"))
                .toList();
    }

    /** Without times. */
    private static List<Map<String, String>> storedMetadata(Spot spot) throws IOException {
        List<Map<String, String>> files = new ArrayList<>();
        for (String name : spot.namesOn(spot.primary(0))) {
            if (!name.endsWith(".durable")) {
                Map<String, String> metadata =
                        Holdings.metadata(spot.folderOn(spot.primary(0)).resolve(name));
                metadata.replaceAll((key, value) -> key.endsWith("Timestamp") ? "" : value);
                files.add(metadata);
            }
        }
        return files;
    }
}
