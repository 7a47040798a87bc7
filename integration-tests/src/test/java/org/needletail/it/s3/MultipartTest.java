package org.needletail.it.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.it.fixture.SignedClient.error;
import static org.needletail.it.fixture.SignedClient.text;
import static org.needletail.it.fixture.SignedClient.texts;
import static org.needletail.testkit.Data.bytes;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.UploadName;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Json;
import org.needletail.common.Md5;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.it.fixture.Races;
import org.needletail.it.fixture.SignedClient;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;
import org.needletail.transport.Response;
import org.needletail.transport.stream.BodyReader;

class MultipartTest {
    private static final List<byte[]> PARTS = List.of(bytes("1234"), bytes("56789"));

    @AutoClose
    private final TestCluster cluster = TestCluster.create()
            .withProxySections("[filter:s3api]\nuse = egg:swift#s3api\nmin_segment_size = 4")
            .startAll();

    private final Client swift = cluster.client();
    private final SignedClient s3 = SignedClient.tester(swift, cluster.clock());
    private final String bucket = s3.newBucket("X-Storage-Policy", "ec42");
    private final String object = bucket + "/o";

    private void collectAfter(Duration time) {
        cluster.clock().skip(time);
        cluster.runOnce("part-collector", TestCluster.PROXY);
    }

    /** How many rows the parts' container has once the collector has done all that it will. */
    private int partsLeft() {
        cluster.runOnce("object-updater");
        collectAfter(Duration.ZERO);
        collectAfter(Duration.ofMinutes(16));
        Reply rows = swift.get(bucket + "+segments?format=json");
        return rows.status() == 404 ? 0 : rows.expect(200).json().size();
    }

    @Test
    void theObjectHasS3sEtagAndItsPartsAndReadsThroughBothApis() {
        String etag = text(s3.putInParts(object, PARTS, "x-amz-meta-colour", "red", "Content-Type", "a/b"), "ETag");
        assertThat(etag)
                .isEqualTo(
                        '"' + Md5.hex(HexFormat.of().parseHex(Md5.hex(PARTS.get(0)) + Md5.hex(PARTS.get(1)))) + "-2\"");
        assertThat(text(s3.get(bucket), "ETag")).isEqualTo(etag);
        assertThat(text(s3.get(bucket), "Size")).isEqualTo("9");
        assertThat(s3.get(object + "?partNumber=2").expect(206).text()).isEqualTo("56789");
        assertThat(s3.get(object, "Range", "bytes=2-5").text()).isEqualTo("3456");
        assertThat(partsLeft()).isEqualTo(2);
        Reply seen = swift.get(object);
        assertThat(List.of(seen.text(), seen.header("Content-Type"), seen.header("X-Object-Meta-Colour")))
                .containsExactly("123456789", "a/b", "red");
    }

    @ParameterizedTest
    @CsvSource({
        "CRC32, FULL_OBJECT, y/Q5Jg==",
        "CRC32C, FULL_OBJECT, 4waSgw==",
        "CRC64NVME, FULL_OBJECT, rosUhgp5mIg=",
        "SHA256, COMPOSITE, bnRBBTileCDVQlLT/6fZJGrqcf3O3X6G8kD8V7zZqxQ=-2"
    })
    void theObjectsChecksumFollowsFromThoseOfItsParts(String algorithm, String type, String expected) {
        String header = "x-amz-checksum-" + algorithm;
        String upload = s3.beginUpload(object, "x-amz-checksum-algorithm", algorithm, "x-amz-checksum-type", type);
        List<String> etags = s3.putParts(upload, PARTS);
        assertThat(error(s3.complete(upload, etags, header, "AAAAAA=="))).isEqualTo("400 BadDigest");
        s3.get(object).expect(404);
        s3.complete(upload, etags, header, expected).expect(200);
        assertThat(s3.get(object, "x-amz-checksum-mode", "ENABLED").header(header))
                .isEqualTo(expected);
    }

    @Test
    void completingCanBeRetriedAndALatePartChangesNothing() {
        String upload = s3.beginUpload(object);
        List<String> etags = s3.putParts(upload, PARTS);
        assertThat(error(s3.complete(upload, etags.reversed()))).isEqualTo("400 InvalidPart");
        assertThat(Races.atOnce(4, _ -> s3.complete(upload, etags).status())).containsOnly(200);
        s3.complete(upload, etags).expect(200);
        assertThat(error(s3.put(upload + "&partNumber=1", bytes("late")))).isEqualTo("404 NoSuchUpload");
        assertThat(error(s3.delete(upload))).isEqualTo("404 NoSuchUpload");
        assertThat(partsLeft()).isEqualTo(2);
        assertThat(s3.get(object).text()).isEqualTo("123456789");
    }

    @Test
    void anAbortThatRacesWithACompletionLeavesAWholeObjectOrNone() {
        List<Integer> completed = IntStream.range(0, 8)
                .mapToObj(round -> {
                    String upload = s3.beginUpload(object + round);
                    List<String> etags = s3.putParts(upload, PARTS);
                    return Races.atOnce(2, i -> (i == 0 ? s3.complete(upload, etags) : s3.delete(upload)).status())
                            .getFirst();
                })
                .toList();
        assertThat(partsLeft()).isEqualTo(2 * Collections.frequency(completed, 200));
        for (int round = 0; round < completed.size(); round++) {
            Reply read = s3.get(object + round);
            assertThat(read.status() == 200 ? read.text() : error(read))
                    .isEqualTo(completed.get(round) == 200 ? "123456789" : "404 NoSuchKey");
        }
    }

    @Test
    void noOverwriteDeleteExpiryAbortOrSecondAttemptLeavesAPart() {
        IntStream.range(0, 5).forEach(i -> s3.putInParts(object + i, PARTS));
        s3.put(object + 0, bytes("plain")).expect(200);
        swift.put(object + 1, bytes("plain")).expect(201);
        s3.delete(object + 2).expect(204);
        swift.delete(object + 3).expect(204);
        swift.post(object + 4, "X-Delete-After", "2").expect(202);
        String aborted = s3.beginUpload(object);
        s3.putParts(aborted, PARTS);
        s3.delete(aborted).expect(204);
        String upload = s3.beginUpload(object);
        s3.putParts(upload, List.of(bytes("sent"), bytes("twice"), bytes("unused")));
        s3.complete(upload, s3.putParts(upload, PARTS)).expect(200);
        cluster.clock().skip(Duration.ofSeconds(3));
        cluster.runOnce("container-updater");
        cluster.runOnce("object-expirer");
        assertThat(partsLeft()).isEqualTo(2);
        assertThat(s3.get(object).text()).isEqualTo("123456789");
    }

    @Test
    void anOpenUploadKeepsItsPartsUntilItsBucketGoes() {
        String upload = s3.beginUpload(object);
        s3.putParts(upload, PARTS);
        cluster.clock().skip(Duration.ofHours(20));
        assertThat(partsLeft()).isEqualTo(3);
        assertThat(texts(s3.get(upload), "PartNumber")).containsExactly("1", "2");
        s3.delete(bucket).expect(204);
        assertThat(partsLeft()).isZero();
        swift.head(bucket + "+segments").expect(404);
    }

    @Test
    void anOldVersionKeepsItsParts() {
        s3.putInParts(object, PARTS);
        s3.setVersioning(bucket, "Enabled");
        String second = s3.putInParts(object, PARTS.reversed()).header("X-Amz-Version-Id");
        s3.delete(object).expect(204);
        assertThat(partsLeft()).isEqualTo(4);
        s3.delete(object + "?versionId=" + second).expect(204);
        assertThat(partsLeft()).isEqualTo(2);
        assertThat(s3.get(object + "?versionId=null").text()).isEqualTo("123456789");
    }

    @Test
    void aSwiftCopyOutlivesTheOriginal() {
        s3.putInParts(object, PARTS);
        swift.put(bucket + "/bytes", new byte[0], "X-Copy-From", object).expect(201);
        assertThat(swift.put(bucket + "/manifest?multipart-manifest=get", new byte[0], "X-Copy-From", object)
                        .status())
                .isEqualTo(400);
        s3.delete(object).expect(204);
        assertThat(partsLeft()).isZero();
        Reply copy = s3.get(bucket + "/bytes");
        assertThat(copy.text()).isEqualTo("123456789");
        assertThat(copy.header("ETag")).isEqualTo('"' + Md5.hex(copy.bytes()) + '"');
    }

    @Test
    void nothingIsCollectedWhileAPrimaryOfTheObjectIsAway() {
        s3.putInParts(object, PARTS);
        s3.delete(object).expect(204);
        cluster.stop(TestCluster.nodeOf(
                cluster.locate("ec42", object).placement().primaries().getFirst()));
        assertThat(partsLeft()).isEqualTo(2);
        cluster.startAll();
        cluster.clock().skip(Duration.ofMinutes(2));
        assertThat(partsLeft()).isZero();
    }

    @Test
    void aSlowReaderIsNotCutOff() throws IOException {
        byte[] part = Data.random(16 * Data.MIB);
        s3.putInParts(object, Collections.nCopies(8, part));
        try (Response download = s3.open(object)) {
            s3.delete(object).expect(204);
            var reader = new BodyReader(download.body());
            for (int i = 0; i < 8; i++) {
                collectAfter(Duration.ofMinutes(6));
                for (long left = part.length; left > 0; ) {
                    ByteBuf piece = reader.read(left);
                    left -= piece.readableBytes();
                    piece.release();
                }
            }
            assertThat(reader.read(1)).isNull();
        }
        assertThat(partsLeft()).isZero();
    }

    @Test
    void partsCountOnceInTheBucketsQuota() {
        swift.post(bucket, "X-Container-Meta-Quota-Bytes", "20000").expect(204);
        s3.putInParts(object, List.of(new byte[6000], new byte[6000]));
        s3.put(object + 2, new byte[6000]).expect(200);
        assertThat(error(s3.put(s3.beginUpload(object + 3) + "&partNumber=1", new byte[6000])))
                .isEqualTo("403 QuotaExceeded");
        assertThat(error(s3.put(object + 3, new byte[6000]))).isEqualTo("403 QuotaExceeded");
    }

    @Test
    void aGuestReachesPartsOnlyThroughTheirObject() {
        s3.putInParts(object, PARTS);
        swift.post(bucket, "X-Container-Read", ".r:*").expect(204);
        try (var nobody = new Client(cluster.port())) {
            assertThat(nobody.get("/" + object).text()).isEqualTo("123456789");
            assertThat(nobody.get(swift.account() + "/" + object).text()).isEqualTo("123456789");
            nobody.get(swift.account() + "/"
                            + swift.get(object + "?multipart-manifest=get")
                                    .json()
                                    .get(0)
                                    .path("name")
                                    .asText()
                                    .substring(1))
                    .expect(401);
        }
    }

    @Test
    void aGuestReadsAManifestWhoseSegmentIsAMultipartObject() {
        s3.putInParts(object, PARTS);
        swift.put(bucket + "/twice?multipart-manifest=put", Json.write(Collections.nCopies(2, Map.of("path", object))))
                .expect(201);
        swift.post(bucket, "X-Container-Read", ".r:*").expect(204);
        try (var nobody = new Client(cluster.port())) {
            assertThat(nobody.get("/v1/AUTH_test/" + bucket + "/twice")
                            .expect(200)
                            .text())
                    .isEqualTo("123456789123456789");
        }
    }

    @Test
    void deletingABucketLeavesTheSegmentsThatSwiftHasMade() {
        String segment = bucket + "+segments/k/" + "a".repeat(48) + "/1";
        swift.put(bucket + "+segments", new byte[0]).expect(201);
        swift.put(segment, bytes("shared")).expect(201);
        s3.delete(bucket).expect(204);
        assertThat(partsLeft()).isEqualTo(1);
    }

    @Test
    void aPartThatItsNodesKeptWithoutListingItGoesToo() throws IOException {
        String upload = s3.beginUpload(object);
        ObjectName part =
                new UploadName("AUTH_test", bucket, "o", upload.substring(upload.indexOf('=') + 1)).newAttempt(1);
        Spot spot = cluster.locate("ec42", part.container() + "/" + part.object());
        cluster.withLayers(layers -> {
            layers.containers()
                    .putRow(
                            new ObjectName(".parts", "unconfirmed", part.path().substring(1)),
                            Timestamp.of(cluster.clock().instant()));
            layers.stored()
                    .put(
                            spot.key(),
                            new Metadata().set("Content-Type", "a/b"),
                            ObjectData.of(bytes("dark")),
                            WriteOptions.at(Timestamp.of(cluster.clock().instant()), WriteOption.UNLISTED));
        });
        s3.delete(upload).expect(204);
        assertThat(spot.holders()).isNotEmpty();
        assertThat(partsLeft()).isZero();
        assertThat(spot.holders()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"Suspended", "Enabled"})
    void aCompletionIsAcknowledgedOnlyOnceItIsListedAlsoWhenRetried(String versioning) throws IOException {
        s3.setVersioning(bucket, versioning);
        String upload = s3.beginUpload(object, "x-amz-meta-colour", "red", "x-amz-tagging", "k=v");
        List<String> etags = s3.putParts(upload, PARTS);
        String etag = text(s3.complete(upload, etags).expect(200), "ETag");
        // As if no replica had taken the row.
        for (Path file : cluster.filesIn("containers")) {
            if (file.endsWith(cluster.hashOf("/AUTH_test/" + bucket) + ".db.pending")) {
                Files.write(file, new byte[0]);
            }
        }
        assertThat(texts(s3.get(bucket), "Key")).isEmpty();
        s3.complete(upload, etags).expect(200);
        assertThat(text(s3.get(bucket), "ETag")).isEqualTo(etag);
        assertThat(text(s3.get(bucket), "Size")).isEqualTo("9");
        assertThat(s3.get(object).headers().asMap())
                .containsEntry("X-Amz-Meta-Colour", "red")
                .containsEntry("X-Amz-Tagging-Count", "1");
    }
}
