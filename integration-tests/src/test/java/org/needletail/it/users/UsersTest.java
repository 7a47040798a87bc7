package org.needletail.it.users;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.it.fixture.SignedClient.error;
import static org.needletail.it.fixture.SignedClient.texts;
import static org.needletail.testkit.Data.bytes;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.needletail.common.Text;
import org.needletail.it.fixture.Races;
import org.needletail.it.fixture.SignedClient;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;
import org.needletail.testkit.Reply;

class UsersTest {
    @AutoClose
    private final TestCluster cluster = TestCluster.started();

    @AutoClose
    private final Client admin = new Client(cluster.port()).login("admin:admin", "admin");

    @AutoClose
    private final Client nobody = new Client(cluster.port());

    private Reply call(String method, String path, String json) {
        return admin.call(method, "/_admin/" + path, bytes(json.replace('\'', '"')));
    }

    private JsonNode add(String user, String json) {
        return call("PUT", "users/" + user, json).expect(201).json();
    }

    private JsonNode addKey(String user, String json) {
        return call("POST", "users/" + user + "/keys", json).expect(201).json();
    }

    private SignedClient s3(Client proxy, JsonNode key) {
        return new SignedClient(
                proxy,
                cluster.clock(),
                key.path("access_key").asText(),
                key.path("secret_key").asText());
    }

    private static Client logIn(Client client, JsonNode key) {
        return client.login(key.path("user").asText(), key.path("secret_key").asText());
    }

    @Test
    void aUserWorksOnBothApisOfEveryProxyAtOnceAndARevokedKeyOnNone() throws IOException {
        try (Client other = cluster.secondProxy(Duration.ZERO)) {
            JsonNode first = add("acme:ana", "{}");
            String bucket = s3(other, first).newBucket();
            JsonNode second = addKey("acme:ana", "{}");
            logIn(other, second).put(bucket + "/o", bytes("x")).expect(201);
            s3(nobody, second).get(bucket + "/o").expect(200);
            call("DELETE", "keys/" + second.path("access_key").asText(), "").expect(204);
            other.get(bucket).expect(401);
            for (Client proxy : List.of(other, nobody)) {
                assertThat(error(s3(proxy, second).get(bucket))).isEqualTo("403 InvalidAccessKeyId");
            }
            logIn(other, first).get(bucket).expect(200);
            call("POST", "users/acme:ana", "{'disabled': true}").expect(204);
            other.get(bucket).expect(401);
            s3(nobody, first).get(bucket).expect(403);
            call("POST", "users/acme:ana", "{'disabled': false}").expect(204);
            s3(other, first).get(bucket).expect(200);
        }
    }

    @Test
    void aKeyEndsWithItsTokensAtItsExpiry() {
        JsonNode key =
                add("acme:ana", "{'expires': " + (cluster.clock().instant().getEpochSecond() + 100) + "}");
        logIn(nobody, key).head("").expect(204);
        cluster.clock().skip(Duration.ofSeconds(100));
        nobody.head("").expect(401);
        s3(nobody, key).get("").expect(403);
    }

    @Test
    void aKeyForReadingChangesNothingAndLearnsNoSecret() {
        JsonNode full = add("acme:ana", "{'role': 'admin'}");
        String bucket = s3(nobody, full).newBucket();
        s3(nobody, full).put(bucket + "/o", bytes("x")).expect(200);
        logIn(nobody, full).post("", "X-Account-Meta-Temp-Url-Key", "sesame").expect(204);
        JsonNode key = addKey("acme:ana", "{'read_only': true}");
        SignedClient reader = s3(nobody, key);
        assertThat(reader.get(bucket + "/o").text()).isEqualTo("x");
        assertThat(texts(reader.get(""), "Name")).containsExactly(bucket);
        for (String target : List.of(bucket + "-2", bucket + "/o", bucket + "/o?acl", bucket + "?acl")) {
            reader.put(target, new byte[0], "x-amz-acl", "public-read").expect(403);
        }
        reader.delete(bucket + "/o").expect(403);
        reader.call("POST", bucket + "/o?uploads", new byte[0]).expect(403);
        logIn(nobody, key).put(bucket + "/o", bytes("y")).expect(403);
        assertThat(nobody.head("").expect(204).header("X-Account-Meta-Temp-Url-Key"))
                .isNull();
        nobody.get("/_admin/users").expect(403);
    }

    @Test
    void aKeyForOneBucketReachesNoOtherByAnyDoor() {
        JsonNode full = add("acme:ana", "{}");
        s3(nobody, full).put("private", new byte[0]).expect(200);
        s3(nobody, full).put("private/o", bytes("secret")).expect(200);
        JsonNode key = addKey("acme:ana", "{'buckets': ['own']}");
        SignedClient limited = s3(nobody, key);
        limited.put("own", new byte[0]).expect(200);
        limited.setVersioning("own", "Enabled");
        String version = limited.putInParts("own/o", List.of(bytes("parts"))).header("X-Amz-Version-Id");
        assertThat(limited.get("own/o?versionId=" + version).text()).isEqualTo("parts");
        assertThat(texts(limited.get(""), "Name")).containsExactly("own");
        limited.put("own/open", new byte[0], "x-amz-acl", "private").expect(200);
        for (String target : List.of("own", "own?acl", "own/open", "own/open?acl")) {
            limited.put(target, new byte[0], "x-amz-acl", "public-read").expect(403);
        }
        limited.delete("own?ownershipControls").expect(403);
        limited.get("private/o").expect(403);
        limited.put("other", new byte[0]).expect(403);
        limited.put("own/copy", new byte[0], "x-amz-copy-source", "private/o").expect(403);
        logIn(nobody, key).get("").expect(403);
        nobody.put("own/copy", new byte[0], "X-Copy-From", "private/o").expect(403);
        nobody.put("own/link", new byte[0], "X-Symlink-Target", "private/o").expect(201);
        nobody.get("own/link").expect(403);
        limited.get("own/link").expect(403);
        nobody.post("own", "X-History-Location", "private").expect(403);
    }

    @Test
    void onlyAnAdministratorAdministersAndMistakesAreNamed() {
        nobody.get("/_admin/users").expect(401);
        cluster.client().get("/_admin/users").expect(403);
        add("acme:ana", "{}");
        call("PUT", "users/acme:ana", "{}").expect(409);
        call("PUT", "users/test:tester", "{}").expect(409);
        call("DELETE", "users/test:tester", "").expect(409);
        call("DELETE", "users/acme:bo", "").expect(404);
        assertThat(call("PUT", "users/acme:bo", "{'readonly': true}")
                        .expect(400)
                        .text())
                .contains("read_only");
        for (String json :
                List.of("{'read_only': 'yes'}", "{'buckets': 'one'}", "{'expires': 1}", "{'role': 'king'}", "[]")) {
            call("PUT", "users/acme:bo", json).expect(400);
        }
        call("PUT", "users/.hidden:bo", "{}").expect(400);
        call("PUT", "users/AUTH_acme:bo", "{}").expect(400);
    }

    @Test
    void racingChangesAreAllKeptAndNoDiskOrListHasASecret() throws IOException {
        List<JsonNode> keys = Races.atOnce(6, i -> add("acme:u" + i, "{}"));
        String list = call("GET", "users", "").expect(200).text();
        for (JsonNode key : keys) {
            assertThat(list)
                    .contains(key.path("access_key").asText())
                    .doesNotContain(key.path("secret_key").asText());
            for (Path file : cluster.filesIn("objects")) {
                assertThat(Text.decode(Files.readAllBytes(file)))
                        .doesNotContain(key.path("secret_key").asText());
            }
        }
    }

    @Test
    void aProxyWithAnotherSealingKeyAdmitsNoneOfThemAndOverwritesNothing() {
        JsonNode key = add("acme:ana", "{}");
        cluster.edit("proxy.conf", "sealing_key = ", "sealing_key = other").restartAll();
        assertThat(s3(nobody, key).get("").expect(503).text()).contains("sealing_key");
        call("PUT", "users/acme:bo", "{}").expect(503);
        cluster.edit("proxy.conf", "sealing_key = other", "sealing_key = ").restartAll();
        s3(nobody, key).get("").expect(200);
    }

    @Test
    void aQuotaHoldsAgainstUploadsInARowAndUsageFollowsAtOnce() {
        SignedClient ana = s3(nobody, add("acme:ana", "{}"));
        String bucket = ana.newBucket();
        call("POST", "accounts/acme", "{'quota_bytes': 5000}").expect(204);
        assertThat(IntStream.range(0, 7)
                        .map(i -> ana.put(bucket + "/" + i, new byte[1000]).status()))
                .containsExactly(200, 200, 200, 200, 200, 403, 403);
        cluster.runOnce("container-reporter");
        assertThat(call("GET", "accounts", "").json().get(0).toString())
                .contains("\"account\":\"acme\"", "\"bytes\":5000", "\"quota_bytes\":5000");
        try (var console = new Client(cluster.port() + 2)) {
            assertThat(console.get("/metrics").text()).contains("needletail_account_used_bytes{account=\"acme\"} 5000");
        }
        ana.delete(bucket + "/0").expect(204);
        cluster.runOnce("container-reporter");
        cluster.clock().skip(Duration.ofSeconds(17));
        ana.put(bucket + "/again", new byte[1000]).expect(200);
    }

    @Test
    void anAccountIsRemovedOnlyWithoutUsersAndWithItsDataOnlyIfThatIsAskedFor() {
        String bucket = s3(nobody, add("acme:ana", "{}")).newBucket();
        assertThat(call("DELETE", "accounts/acme", "{'with_data': true}")
                        .expect(409)
                        .text())
                .contains("acme:ana");
        call("DELETE", "users/acme:ana", "").expect(204);
        assertThat(call("DELETE", "accounts/acme", "").expect(409).text()).contains("containers");
        call("DELETE", "accounts/acme", "{'with_data': true}").expect(204);
        admin.get("/v1/AUTH_acme/" + bucket).expect(404);
        assertThat(call("GET", "accounts", "").text()).doesNotContain("acme");
        call("PUT", "users/acme:ana", "{}").expect(409);
    }
}
