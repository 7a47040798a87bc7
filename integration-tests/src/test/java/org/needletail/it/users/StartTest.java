package org.needletail.it.users;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.needletail.it.fixture.SignedClient.texts;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Json;
import org.needletail.common.Md5;
import org.needletail.common.conf.Policy;
import org.needletail.it.fixture.Ports;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.Records;
import org.needletail.it.fixture.SignedClient;
import org.needletail.node.disk.Folders;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.transport.tls.Authority;
import org.needletail.transport.tls.Identity;

@Tag("swift")
@Tag("full")
class StartTest {
    private static final String[] SIX = {"a", "b", "c", "d", "e", "f"};
    private static final Duration PATIENCE = Duration.ofMinutes(3);

    @TempDir
    Path dir;

    private final int port = Ports.freeRange();

    @AutoClose
    private final Client client = new Client(port);

    private final SignedClient s3 =
            new SignedClient(client, InstantSource.system(), StoreProcess.ACCESS_KEY, StoreProcess.SECRET);

    private void empty(String... folders) {
        for (String folder : folders) {
            await().ignoreExceptions().untilAsserted(() -> {
                for (Path entry : Folders.entries(dir.resolve(folder))) {
                    Data.deleteTree(entry);
                }
            });
        }
    }

    private void assertServes(int objects) {
        await().atMost(Duration.ofSeconds(20)).ignoreExceptions().untilAsserted(() -> {
            assertThat(texts(s3.get("bucket"), "Key")).hasSize(objects);
            for (int i = 0; i < objects; i++) {
                assertThat(s3.get("bucket/" + i).bytes()).isEqualTo(body(i));
            }
        });
    }

    /** Every fifth is too large for records. */
    private static byte[] body(int number) {
        return Data.random((number % 5 == 0 ? 600_000 : 1000) + number);
    }

    private static List<String> archivesIn(Path folder) throws IOException {
        var policy = new Policy(1, List.of("standard"), true, false, Optional.empty());
        List<String> names = new ArrayList<>();
        for (Path device : Folders.entries(folder)) {
            Records.on(device, policy).names.values().forEach(names::addAll);
        }
        Data.filesBelow(folder).stream()
                .map(Path::toString)
                .filter(file -> file.contains("/objects-1/"))
                .forEach(names::add);
        return names.stream().filter(name -> name.endsWith(".data")).toList();
    }

    private void awaitRepair(StoreProcess store, int objects) {
        await().atMost(PATIENCE).pollInterval(Duration.ofSeconds(3)).untilAsserted(() -> {
            for (String folder : SIX) {
                assertThat(archivesIn(dir.resolve(folder))).hasSize(objects);
            }
            Programs.Result status = store.needletail("status");
            assertThat(status.status()).as(status.output()).isZero();
        });
    }

    @Test
    void anyTwoOfSixFoldersCanBeEmptiedRunningOrStoppedAndTheOthersMoved() throws IOException {
        try (var store = new StoreProcess(dir, port, SIX)) {
            assertThat(store.output())
                    .contains("4+2 erasure coding on 6 folders: the data survives the loss of any 2.", "share a disk")
                    .doesNotContain(StoreProcess.SECRET);
            s3.put("bucket", new byte[0]).expect(200);
            IntStream.range(0, 20).forEach(i -> s3.put("bucket/" + i, body(i)).expect(200));
            awaitRepair(store, 20);
            empty("a", "b");
            assertServes(20);
            await().atMost(Duration.ofSeconds(20))
                    .untilAsserted(() -> s3.put("bucket/20", body(20)).expect(200));
            awaitRepair(store, 21);
        }
        empty("c", "d");
        Files.move(dir.resolve("a"), dir.resolve("moved"));
        Files.move(dir.resolve("e"), dir.resolve("a"));
        Files.move(dir.resolve("moved"), dir.resolve("e"));
        try (var store = new StoreProcess(dir, port, "f", "e", "d", "c", "b", "a")) {
            assertServes(21);
            awaitRepair(store, 21);
        }
    }

    @Test
    void oneFolderIsAStoreWhoseCommandsManageUsersAndWhoseLogSaysWhoDidWhat() throws IOException {
        try (var store = new StoreProcess(dir, port, "one")) {
            JsonNode key = Json.read(store.needletail("user", "add", "acme:ana", "--json")
                            .output())
                    .orElseThrow();
            String access = key.path("access_key").asText();
            SignedClient ana = s3.as(access, key.path("secret_key").asText());
            ana.put("bucket", new byte[0]).expect(200);
            ana.put("bucket/o", new byte[1234]).expect(200);
            assertThat(store.needletail("account", "quota", "acme", "5MB").output())
                    .contains("5,000,000");
            await().atMost(Duration.ofSeconds(20))
                    .untilAsserted(
                            () -> assertThat(store.needletail("account", "list").output())
                                    .containsPattern("acme +1 +1 "));
            ana.delete("bucket/o").expect(204);
            byte[] several = Data.bytes("<Delete><Object><Key>one of many</Key></Object></Delete>");
            ana.call(
                            "POST",
                            "bucket?delete",
                            several,
                            "Content-MD5",
                            Base64.getEncoder().encodeToString(HexFormat.of().parseHex(Md5.hex(several))))
                    .expect(200);
            assertThat(store.needletail("key", "list", "acme:ana").output()).contains(access);
            assertThat(store.needletail("key", "revoke", ana.secret()).status()).isOne();
            assertThat(store.needletail("key", "revoke", access).status()).isZero();
            ana.get("bucket").expect(403);
            assertThat(store.needletail("user", "remove", "admin:admin").output())
                    .contains("no administrator");
            assertThat(store.needletail("key", "create", "admin:admin", "--conf", "one/settings/proxy.conf")
                            .output())
                    .contains("secret_key");
            store.needletail("user", "list");
            assertThat(store.output())
                    .contains(
                            "s3:DeleteObject user=acme:ana key=" + access,
                            "user=admin:admin key=first event=login",
                            "event=user-add:role=owner,key=" + access,
                            "deleted /v1/AUTH_acme/bucket/one%20of%20many user=acme:ana",
                            "conf POST /_admin/users/admin%3Aadmin/keys login=",
                            "event=key-revoke:key=" + access,
                            "s3:ListObjects key=" + access,
                            "event=quota-set:bytes=5000000")
                    .doesNotContain(ana.secret(), StoreProcess.SECRET);
        }
    }

    @Test
    void aFolderThatWillNotDoIsRefusedByNameBeforeAnythingIsWritten() throws IOException {
        Files.writeString(Files.createDirectory(dir.resolve("photos")).resolve("cat.jpg"), "");
        assertThat(StoreProcess.refusal(dir, port, "new", "photos"))
                .contains("photos holds other files, such as cat.jpg");
        assertThat(StoreProcess.refusal(dir, port, "new", "new/inner")).contains("lies in the other");
        assertThat(StoreProcess.refusal(dir, port, "new", "--protection", "4+2"))
                .contains("needs 6 folders");
        new StoreProcess(dir, port, "theirs").close();
        try (var _ = new StoreProcess(dir, port, "ours")) {
            assertThat(StoreProcess.refusal(dir, port + 20, "ours")).contains("ours is in use");
        }
        assertThat(StoreProcess.refusal(dir, port, "ours", "theirs")).contains("theirs belongs to another store");
        assertThat(StoreProcess.refusal(dir, port, "ours", "new")).contains("new does not exist");
        Files.createDirectory(dir.resolve("blank"));
        assertThat(StoreProcess.refusal(dir, port, "ours", "blank")).contains("takes no more");
        assertThat(StoreProcess.refusal(dir, port, "disk[1-6]")).contains("no folder matches");
        assertThat(StoreProcess.refusal(dir, port, "new", "--cert", "no.pem", "--key", "no.key"))
                .contains("--cert names no.pem");
        assertThat(dir.resolve("new")).doesNotExist();
    }

    @Test
    void anUnmountedDiskIsNotFilledInItsPlaceAndIsTakenBackOnceMounted() throws IOException {
        Stream.of("disk", "c").forEach(name -> Programs.run(Map.of(), dir, "mkdir", name));
        Runnable mount = () -> Programs.run(Map.of(), dir, "mount", "--bind", "disk", "c");
        Runnable unmount = () -> Programs.attempt(Map.of(), dir, "umount", "-l", "c");
        try {
            mount.run();
            new StoreProcess(dir, port, "a", "b", "c").close();
            unmount.run();
            assertThat(StoreProcess.refusal(dir, port, "c")).contains("is not mounted");
            try (var store = new StoreProcess(dir, port, "a", "b", "c")) {
                s3.put("bucket", new byte[0]).expect(200);
                assertThat(store.output()).contains("is not mounted");
                assertThat(dir.resolve("c")).isEmptyDirectory();
                mount.run();
                await().atMost(PATIENCE)
                        .until(() -> Data.filesBelow(dir.resolve("disk")).stream()
                                        .filter(file -> file.toString().matches(".*/containers/.*\\.db"))
                                        .count()
                                > 0);
            }
        } finally {
            unmount.run();
        }
    }

    @Test
    void aReplacementDoesNotTakeTheNumberOfADiskThatIsOnlyUnmounted() throws IOException {
        Programs.run(
                Map.of(),
                dir,
                "bash",
                "-ec",
                "mkdir a b disk-a disk-b blank; mount --bind disk-a a; mount --bind disk-b b");
        try {
            new StoreProcess(dir, port, "a", "b", "c").close();
            Programs.run(Map.of(), dir, "bash", "-ec", "umount a b; mount --bind blank b");
            try (var store = new StoreProcess(dir, port, "a", "b", "c")) {
                assertThat(store.output()).contains("b is now disk-2", "disk-1 is in none of the folders");
            }
        } finally {
            Programs.attempt(Map.of(), dir, "umount", "-l", "a", "b");
        }
    }

    @Test
    void anUploadUnderWayEndsWellThoughTheStoreIsStopped() throws IOException {
        try (var store = new StoreProcess(dir, port, "one");
                var socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
            s3.put("bucket", new byte[0]).expect(200);
            String token = client.login("admin:admin", StoreProcess.SECRET).token();
            socket.getOutputStream()
                    .write(Data.bytes("PUT /v1/AUTH_admin/bucket/o HTTP/1.1\r\nHost: x\r\nX-Auth-Token: " + token
                            + "\r\nContent-Length: 4\r\nExpect: 100-continue\r\n\r\n"));
            var answers = new BufferedReader(new InputStreamReader(socket.getInputStream(), StandardCharsets.US_ASCII));
            assertThat(answers.readLine()).contains("100");
            store.signal("TERM");
            await().pollDelay(Duration.ofSeconds(1))
                    .untilAsserted(() -> assertThatThrownBy(
                                    () -> new Socket(InetAddress.getLoopbackAddress(), port).close())
                            .isInstanceOf(IOException.class));
            socket.getOutputStream().write(Data.bytes("late"));
            assertThat(answers.lines().filter(line -> line.startsWith("HTTP/")).findFirst())
                    .hasValue("HTTP/1.1 201 Created");
        }
        try (var _ = new StoreProcess(dir, port, "one");
                var again = new Client(port)) {
            assertThat(again.login("admin:admin", StoreProcess.SECRET)
                            .get("bucket/o")
                            .text())
                    .isEqualTo("late");
        }
    }

    @Test
    void itMakesACertificateOrTakesOneAndReadsThatAgainOnSighup() throws IOException {
        String[] fetch = {
            "curl", "-fsS", "--noproxy", "*", "--cacert", "ca.pem", "https://127.0.0.1:" + port + "/healthcheck"
        };
        try (var store = new StoreProcess(dir, port, "one", "--tls")) {
            assertThat(store.output())
                    .contains("AWS_CA_BUNDLE='" + dir.toRealPath().resolve("one/settings/ca.pem"));
            Programs.run(Map.of(), dir.resolve("one/settings"), fetch);
        }
        certify();
        try (var store = new StoreProcess(dir, port, "one", "--cert", "own.pem", "--key", "own.key")) {
            Programs.run(Map.of(), dir, fetch);
            certify();
            assertThat(Programs.attempt(Map.of(), dir, fetch).status()).isNotZero();
            store.signal("HUP");
            await().atMost(Duration.ofSeconds(20)).untilAsserted(() -> Programs.run(Map.of(), dir, fetch));
        }
    }

    private void certify() throws IOException {
        var authority = Authority.create(Instant.now());
        Identity server = authority.server("own", List.of("127.0.0.1"), Instant.now());
        Files.writeString(dir.resolve("ca.pem"), authority.identity().certificatePem());
        Files.writeString(dir.resolve("own.pem"), server.certificatePem());
        Files.writeString(dir.resolve("own.key"), server.keyPem());
    }
}
