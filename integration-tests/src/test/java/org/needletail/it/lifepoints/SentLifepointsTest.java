package org.needletail.it.lifepoints;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.it.fixture.Programs;
import org.needletail.lifepoints.Retention;
import org.needletail.node.server.Backend;
import org.needletail.testkit.Client;
import org.needletail.transport.Headers;

class SentLifepointsTest extends LifepointFixture {
    @Test
    void anAgeCountsFromItsRequest() {
        assertThat(put("o", SMALL, "[+30d] reps=3, deletable=no").expect(201).header(WARNING))
                .isNull();
        client.put(path("posted"), SMALL).expect(201);
        skipDays(29);
        client.post(path("posted"), LIFEPOINT, "[+2d] reps=3, deletable=no").expect(202);
        client.post(container, LIFEPOINT, "[+1w] deletable=no").expect(204);
        assertThat(client.head(path("o")).header(LIFEPOINT)).endsWith("GMT] reps=3, deletable=no");

        client.delete(path("o")).expect(403);
        skipDays(1);
        client.delete(path("o")).expect(204);
        client.delete(path("posted")).expect(403);
        skipDays(1);
        client.delete(path("posted")).expect(204);
        client.delete(container).expect(403);
    }

    @Test
    void whatWouldMisleadOrDeleteAtOnceIsRefusedAndChangesNothing() {
        client.put(path("o"), SMALL).expect(201);
        for (String wrong :
                List.of("[] Deletable=no", "[+30days] deletable=no", "[] delete, [next year] deletable=no")) {
            assertThat(put("o", LARGE, wrong).expect(400).text()).contains("would not give it");
            client.post(path("o"), LIFEPOINT, wrong).expect(400);
            client.post(container, LIFEPOINT, wrong).expect(400);
            client.post(container, DEFAULT, wrong).expect(400);
        }
        for (String due : List.of("[] delete", in(-1) + "reps=3, [] delete")) {
            assertThat(put("o", LARGE, due).expect(400).text()).contains("deleted at once");
            client.post(container, DEFAULT, due).expect(400);
        }
        assertThat(client.post(container, DEFAULT, "[+30days] reps=3")
                        .expect(400)
                        .text())
                .contains("not an age");
        put("o", LARGE, "[+1d] reps,".repeat(600)).expect(400);

        process();
        assertHolds("o", SMALL);
        assertThat(client.head(container).headers().asMap()).doesNotContainKeys(LIFEPOINT, DEFAULT);
    }

    @Test
    void aStoredAgeStillMeansNothingAlsoInACopy() {
        use("rep3");
        client.put(path("o"), SMALL).expect(201);
        String stored = "[+1d] reps=3, deletable=no, [] delete";
        Timestamp time = Timestamp.of(cluster.clock().instant().plusSeconds(1));
        for (int primary = 0; primary < 3; primary++) {
            Headers post = Headers.of(new Retention(time, stored).storeIn(new Metadata()))
                    .set(Backend.TIMESTAMP, time.internal());
            tellOnly(home("o"), primary, "POST", post, 202);
        }

        client.call("COPY", path("o"), null, "Destination", path("copy")).expect(201);
        settle();
        settle();

        for (String name : List.of("o", "copy")) {
            assertThat(client.get(path(name)).expect(200).header(LIFEPOINT)).isEqualTo(stored);
            client.delete(path(name)).expect(204);
        }
    }

    @Test
    void onlyAnOwnerProtects() throws GeneralSecurityException {
        client.post(
                        "",
                        "X-Account-Access-Control",
                        "{\"read-write\": [\"test:tester3\"]}",
                        "X-Account-Meta-Temp-Url-Key",
                        "key")
                .expect(204);
        put("kept", SMALL, "[+1d] reps=3, deletable=no").expect(201);
        put("later", SMALL, in(1) + "reps=3, " + in(2) + "reps=3, deletable=no").expect(201);
        String guarded = client.newContainer("rep3");
        client.post(guarded, DEFAULT, "[+1d] reps=3, deletable=no").expect(204);
        try (var nobody = new Client(cluster.port())) {
            nobody.put(temporaryUrl("PUT", "o"), SMALL, LIFEPOINT, FOR_EVER).expect(403);
            nobody.put(temporaryUrl("PUT", "o"), SMALL).expect(201);
            nobody.post(temporaryUrl("POST", "o"), LIFEPOINT, "[] delete").expect(403);
            nobody.delete(temporaryUrl("DELETE", "o") + "&version-id=1.00000").expect(400);
        }

        client.login("test:tester3", "testing3");
        put("o", SMALL, FOR_EVER).expect(403);
        client.post(path("kept"), LIFEPOINT, FOR_EVER).expect(403);
        client.post(path("later"), LIFEPOINT, "").expect(403);
        client.call("COPY", path("kept"), null, "Destination", path("o")).expect(403);
        client.post(container, LIFEPOINT, "[] deletable=no").expect(403);
        client.post(container, DEFAULT, FOR_EVER).expect(403);
        client.post(guarded, DEFAULT, "").expect(403);
        client.call("COPY", path("kept"), null, "Destination", guarded + "/o").expect(201);
        client.post(container, DEFAULT, "[] reps=2").expect(204);
        client.delete(path("o")).expect(204);

        skipDays(2);
        client.login("admin:admin", "admin").delete("/v1/AUTH_test").expect(204);
    }

    private String temporaryUrl(String method, String name) throws GeneralSecurityException {
        String path = client.account() + "/" + path(name);
        Mac mac = Mac.getInstance("HmacSHA256");
        mac.init(new SecretKeySpec(Text.encode("key"), "HmacSHA256"));
        byte[] signature = mac.doFinal(Text.encode(method + "\n9000000000\n" + path));
        return path + "?temp_url_expires=9000000000&temp_url_sig="
                + HexFormat.of().formatHex(signature);
    }

    @Test
    void aDefaultsProtectionIsAFloor() {
        client.post(container, DEFAULT, "[+5d] reps=3, deletable=no").expect(204);
        List<String> evasions = List.of("", "[] reps=2", "[bad]", "[+1d] deletable=no, [] delete");
        for (int i = 0; i < evasions.size(); i++) {
            put("o" + i, SMALL, evasions.get(i)).expect(201);
        }
        put("longer", SMALL, FOR_EVER).expect(201);
        client.post(container, DEFAULT, "[+1d] reps=3, [+5d] reps=3, deletable=no")
                .expect(204);
        client.put(path("later"), SMALL).expect(201);
        client.post(path("later"), LIFEPOINT, "").expect(403);

        skipDays(4);
        process();
        for (int i = 0; i < evasions.size(); i++) {
            client.delete(path("o" + i)).expect(403);
        }
        skipDays(1);
        process();
        List.of("o0", "o1", "o2", "later")
                .forEach(name -> client.delete(path(name)).expect(204));
        client.head(path("o3")).expect(404);
        assertThat(client.head(path("longer")).header(LIFEPOINT)).isEqualTo(FOR_EVER);
    }

    @Test
    @Tag("swift")
    void swiftsClientFailsWhereItWouldLoseDataOrDeleteNothing(@TempDir Path dir) throws IOException {
        Files.write(dir.resolve("o"), LARGE);
        String keep = "Lifepoint: [+1d] reps=3, deletable=no";

        assertSwiftFails(dir, "400", "upload", "-H", keep, "-H", "Lifepoint: [] delete", container, "o");
        client.head(path("o")).expect(404);
        Programs.run(
                Programs.swiftLogin(cluster.port()),
                dir,
                "swift",
                "upload",
                "--use-slo",
                "-S",
                "1M",
                "-H",
                keep,
                container,
                "o");
        assertSwiftFails(dir, "403", "delete", container, "o");

        assertHolds("o", LARGE);
    }

    private void assertSwiftFails(Path dir, String status, String... arguments) {
        Programs.Result result = Programs.attempt(
                Programs.swiftLogin(cluster.port()),
                dir,
                Stream.concat(Stream.of("swift"), Stream.of(arguments)).toArray(String[]::new));
        assertThat(result.output()).contains(" " + status + " ");
        assertThat(result.status()).isOne();
    }
}
