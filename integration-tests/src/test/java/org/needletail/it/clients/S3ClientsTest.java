package org.needletail.it.clients;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.needletail.testkit.Data.MIB;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.Json;
import org.needletail.common.Sha256;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.S3Programs;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;
import software.amazon.awssdk.services.s3.S3AsyncClient;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ChecksumAlgorithm;
import software.amazon.awssdk.services.s3.model.ChecksumMode;
import software.amazon.awssdk.services.s3.model.ChecksumType;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;
import software.amazon.awssdk.transfer.s3.S3TransferManager;

/** The programs through which people reach S3, unchanged. Some send their checksums as trailers only with TLS. */
@Tag("swift")
@Tag("full")
@ParameterizedClass
@ValueSource(strings = {"http", "https"})
class S3ClientsTest {
    private static final List<String> ODD_NAMES =
            List.of("plain.txt", "é 😀/100% + more", "a?b#c&d=e", "deep/er/<tag>\"q\"", "empty");

    @AutoClose
    private final TestCluster cluster = TestCluster.create();

    private final S3Programs programs;
    private final Path tree;
    private final Path copy;

    S3ClientsTest(String scheme) throws IOException {
        programs = S3Programs.of(cluster, scheme);
        cluster.startAll();
        tree = programs.home().resolve("tree");
        copy = programs.home().resolve("copy");
        for (String name : ODD_NAMES) {
            Files.createDirectories(tree.resolve(name).getParent());
            Files.write(tree.resolve(name), Data.random(name.equals("empty") ? 0 : 100 * name.length()));
        }
        Files.write(tree.resolve("big"), Data.random(33 * MIB + 3));
    }

    private void assertSame(Path original, Path other) {
        Programs.run(Map.of(), programs.home(), "diff", "-r", original.toString(), other.toString());
    }

    private byte[] fetch(String url) throws IOException {
        Programs.run(
                programs.environment(), programs.home(), "curl", "-fsS", "--cacert", "ca.crt", "-o", "fetched", url);
        return Files.readAllBytes(programs.home().resolve("fetched"));
    }

    @Test
    void theAwsCliSyncsAJdkCopiesBetweenBucketsAndPresigns() throws IOException {
        Path jdk = Path.of(System.getProperty("java.home"));
        programs.run("aws", "s3", "mb", "s3://first");
        programs.run("aws", "s3", "mb", "s3://second");
        programs.run("aws", "s3", "sync", "--quiet", jdk, "s3://first/jdk");
        programs.run("aws", "s3", "sync", tree, "s3://first/tree");
        assertThat(programs.run("aws", "s3", "sync", jdk, "s3://first/jdk")).isEmpty();
        programs.run("aws", "s3", "cp", "--quiet", "--recursive", "s3://first", "s3://second");
        programs.run("aws", "s3", "rb", "--force", "s3://first");
        programs.run("aws", "s3", "sync", "--quiet", "s3://second", copy);
        assertSame(jdk, copy.resolve("jdk"));
        assertSame(tree, copy.resolve("tree"));
        for (String name : List.of("big", ODD_NAMES.get(1))) {
            assertThat(fetch(programs.run("aws", "s3", "presign", "s3://second/tree/" + name)
                            .strip()))
                    .isEqualTo(Files.readAllBytes(tree.resolve(name)));
        }
    }

    @Test
    void theSdkAndItsTransferManagerUploadCopyAndDownload() throws IOException {
        try (S3Client sdk = programs.sdk();
                S3AsyncClient async = programs.asyncSdk();
                var transfers = S3TransferManager.builder().s3Client(async).build()) {
            sdk.createBucket(bucket -> bucket.bucket("sdk"));
            assertThat(transfers
                            .uploadDirectory(upload -> upload.source(tree).bucket("sdk"))
                            .completionFuture()
                            .join()
                            .failedTransfers())
                    .isEmpty();
            transfers
                    .copy(request -> request.copyObjectRequest(object -> object.sourceBucket("sdk")
                            .sourceKey("big")
                            .destinationBucket("sdk")
                            .destinationKey("big-too")))
                    .completionFuture()
                    .join();
            Files.copy(tree.resolve("big"), tree.resolve("big-too"));
            for (ChecksumAlgorithm algorithm : List.of(
                    ChecksumAlgorithm.CRC32,
                    ChecksumAlgorithm.CRC32_C,
                    ChecksumAlgorithm.SHA1,
                    ChecksumAlgorithm.SHA256)) {
                Path file = Files.write(tree.resolve(algorithm.name()), Data.random(300_000));
                sdk.putObject(
                        object -> object.bucket("sdk").key(algorithm.name()).checksumAlgorithm(algorithm), file);
                assertThat(sdk.getObjectAsBytes(object -> object.bucket("sdk")
                                        .key(algorithm.name())
                                        .checksumMode(ChecksumMode.ENABLED))
                                .response()
                                .checksumType())
                        .isEqualTo(ChecksumType.FULL_OBJECT);
            }
            assertThat(transfers
                            .downloadDirectory(
                                    download -> download.bucket("sdk").destination(copy))
                            .completionFuture()
                            .join()
                            .failedTransfers())
                    .isEmpty();
            assertSame(tree, copy);
            assertThat(sdk.headObject(object -> object.bucket("sdk").key("big-too"))
                            .eTag())
                    .endsWith("-5\"");
            List<ObjectIdentifier> all =
                    sdk.listObjectsV2Paginator(list -> list.bucket("sdk").maxKeys(3)).contents().stream()
                            .map(object ->
                                    ObjectIdentifier.builder().key(object.key()).build())
                            .toList();
            assertThat(sdk.deleteObjects(delete -> delete.bucket("sdk").delete(what -> what.objects(all)))
                            .deleted())
                    .hasSize(11);
            sdk.deleteBucket(bucket -> bucket.bucket("sdk"));
        }
    }

    @Test
    void mcMirrorsBothWays() throws IOException {
        programs.run("mc", "alias", "set", "nt", programs.endpoint(), "test:s3", "testing-s3");
        programs.run("mc", "mb", "nt/mirror");
        programs.run("mc", "mirror", tree, "nt/mirror");
        Files.delete(tree.resolve("plain.txt"));
        programs.run("mc", "mirror", "--remove", tree, "nt/mirror");
        programs.run("mc", "mirror", "nt/mirror", copy);
        assertSame(tree, copy);
        programs.run("mc", "rb", "--force", "nt/mirror");
        assertThat(programs.run("mc", "ls", "nt")).isEmpty();
    }

    @Test
    void rcloneSyncsChecksMovesAndPurges() throws IOException {
        Files.write(tree.resolve("in parts"), Data.random(201 * MIB));
        programs.run("rclone", "sync", tree, "nt:synced");
        assertThat(programs.run("rclone", "-v", "moveto", "nt:synced/a?b#c&d=e", "nt:synced/moved"))
                .contains("server-side");
        Files.move(tree.resolve("a?b#c&d=e"), tree.resolve("moved"));
        programs.run("rclone", "check", tree, "nt:synced");
        programs.run("rclone", "copy", "nt:synced", copy);
        assertSame(tree, copy);
        programs.run("rclone", "purge", "nt:synced");
        assertThat(programs.run("rclone", "-q", "lsd", "nt:")).isEmpty();
    }

    @Test
    void resticBacksUpPrunesChecksAndRestores() throws IOException {
        String repository = "--repo=s3:" + programs.endpoint() + "/backups";
        programs.run("restic", repository, "init");
        programs.run("restic", repository, "backup", "tree");
        Files.write(tree.resolve("big"), Data.random(20 * MIB));
        programs.run("restic", repository, "backup", "tree");
        programs.run("restic", repository, "forget", "--keep-last", "1", "--prune");
        assertThat(programs.run("restic", repository, "check", "--read-data")).contains("no errors were found");
        programs.run("restic", repository, "restore", "latest", "--target", copy);
        assertSame(tree, copy.resolve("tree"));
    }

    @Test
    void aDockerRegistryKeepsItsImagesHere() throws Exception {
        programs.run("aws", "s3", "mb", "s3://images");
        int port = cluster.port() + 9;
        Files.writeString(programs.home().resolve("registry.yml"), """
 version: 0.1
 http: {addr: "127.0.0.1:%d", secret: x}
 storage:
   s3: {accesskey: "test:s3", secretkey: testing-s3, region: us-east-1, regionendpoint: "%s", bucket: images}
 """.formatted(port, programs.endpoint()));
        var command = new ProcessBuilder(S3Programs.pathOf("docker-registry"), "serve", "registry.yml")
                .directory(programs.home().toFile())
                .redirectErrorStream(true)
                .redirectOutput(programs.home().resolve("registry.log").toFile());
        command.environment().putAll(programs.environment());
        Process registry = command.start();
        try (var docker = new Client(port)) {
            await().atMost(Duration.ofMinutes(1))
                    .ignoreExceptions()
                    .until(() -> docker.get("/v2/").status() == 200);
            byte[] layer = Files.readAllBytes(tree.resolve("big"));
            byte[] manifest = Json.write(Map.of(
                    "schemaVersion",
                    2,
                    "config",
                    push(docker, Data.bytes("{}"), "config.v1+json"),
                    "layers",
                    List.of(push(docker, layer, "layer.v1.tar"))));
            String type = "application/vnd.oci.image.manifest.v1+json";
            docker.put("/v2/app/manifests/latest", manifest, "Content-Type", type)
                    .expect(201);
            assertThat(docker.get("/v2/app/manifests/latest", "Accept", type)
                            .expect(200)
                            .bytes())
                    .isEqualTo(manifest);
            assertThat(fetch(docker.get("/v2/app/blobs/sha256:" + Sha256.hex(layer))
                            .expect(307)
                            .header("Location")))
                    .isEqualTo(layer);
            assertThat(docker.get("/v2/_catalog").expect(200).text()).contains("[\"app\"]");
        } finally {
            registry.destroyForcibly().waitFor();
        }
    }

    /** In two requests, so that the registry must find its upload again. Gives the blob's descriptor. */
    private static Map<String, Object> push(Client docker, byte[] blob, String type) {
        String digest = "sha256:" + Sha256.hex(blob);
        Reply step = docker.call("POST", "/v2/app/blobs/uploads/", new byte[0]).expect(202);
        for (byte[] half :
                List.of(Arrays.copyOf(blob, blob.length / 2), Arrays.copyOfRange(blob, blob.length / 2, blob.length))) {
            step = docker.call("PATCH", targetOf(step), half, "Content-Type", "application/octet-stream")
                    .expect(202);
        }
        docker.put(targetOf(step) + "&digest=" + digest, new byte[0]).expect(201);
        return Map.of("mediaType", "application/vnd.oci.image." + type, "digest", digest, "size", blob.length);
    }

    private static String targetOf(Reply step) {
        return step.header("Location").replaceFirst("^http://[^/]*", "");
    }
}
