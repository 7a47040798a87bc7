package org.needletail.it.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Placement;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

class AccountApiTest {
    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.started();

    private final Client client = CLUSTER.client();

    @Test
    void onlyTheRightKeyGetsATokenAndOnlyAnUnalteredFreshOneWorks() {
        try (var other = new Client(CLUSTER.port())) {
            other.get("/auth/v1.0", "X-Auth-User", "test:tester", "X-Auth-Key", "wrong")
                    .expect(401);
            other.get("/v1/AUTH_test").expect(401);
            String token = client.token();
            for (int at = 7; at < token.length(); at++) {
                String altered =
                        token.substring(0, at) + (token.charAt(at) == 'A' ? 'B' : 'A') + token.substring(at + 1);
                other.head("/v1/AUTH_test", "X-Auth-Token", altered).expect(401);
            }
            other.login("test2:tester2", "testing2").get("/v1/AUTH_test").expect(403);

            CLUSTER.clock().skip(Duration.ofDays(1));
            other.get("").expect(401);
            client.login("test:tester", "testing");
        }
    }

    @Test
    void infoAndHealthNeedNoToken() {
        try (var nobody = new Client(CLUSTER.port())) {
            assertThat(nobody.get("/healthcheck").expect(200).text()).isEqualTo("OK");
            assertThat(nobody.get("/info").json().at("/swift/policies").toString())
                    .contains("{\"name\":\"ec42\",\"aliases\":\"ec42\",\"default\":true}");
        }
    }

    @Test
    void aContainerKeepsThePolicyThatItWasMadeWith() {
        client.put("plain", new byte[0]).expect(201);

        assertThat(client.head("plain").header("X-Storage-Policy")).isEqualTo("ec42");
        client.put("plain", new byte[0], "X-Storage-Policy", "REP3").expect(409);
        assertThat(client.put("odd", new byte[0], "X-Storage-Policy", "gold")
                        .expect(400)
                        .text())
                .isEqualTo("Invalid X-Storage-Policy 'gold'");
        assertThat(client.put("c".repeat(257), new byte[0]).expect(400).text()).contains("257 longer than 256");
        assertThat(client.get("").text()).contains("plain\n").doesNotContain("odd");
    }

    @Test
    void aReplicaThatMissedAChangeOfSettingsIsOutvoted() throws IOException {
        String container = client.newContainer("rep3");
        var placements = new Cluster(CLUSTER.etc(), CLUSTER.clock());
        Map<String, Placement> listings = Map.of(
                "", placements.placeAccount("AUTH_test"), container, placements.placeContainer("AUTH_test", container));

        for (String path : listings.keySet()) {
            String header = path.isEmpty() ? "X-Account-Meta-Key" : "X-Container-Meta-Key";
            client.post(path, header, "revoked").expect(204);
            CLUSTER.unmount(listings.get(path).primaries().getFirst());
            client.post(path, header, "").expect(204);
            CLUSTER.mount(listings.get(path).primaries().getFirst());

            for (int i = 0; i < 20; i++) {
                assertThat(client.head(path).expect(204).header(header)).isNull();
            }
        }
    }

    @Test
    void aListingComesAsTextJsonOrXml() {
        String container = client.newContainer("ec42");
        List.of("a/1", "a/2", "b<&")
                .forEach(name ->
                        client.put(container + "/" + name, Data.bytes("x")).expect(201));

        assertThat(client.get(container + "?delimiter=/").text()).isEqualTo("a/\nb<&\n");
        assertThat(client.get(container + "?marker=a/1", "Accept", "application/json")
                        .json()
                        .findValuesAsText("name"))
                .containsExactly("a/2", "b<&");
        assertThat(client.get(container + "?format=xml&prefix=b").text()).contains("<object><name>b&lt;&amp;</name>");
        assertThat(client.head(container).header("X-Container-Bytes-Used")).isEqualTo("3");
    }

    @Test
    void onlyAnEmptyContainerCanBeDeletedAndThenTakesNoObjects() {
        String container = client.newContainer("rep3");
        client.put(container + "/o", new byte[1]).expect(201);

        client.delete(container).expect(409);
        client.delete(container + "/o").expect(204);
        client.delete(container).expect(204);

        client.put(container + "/o", new byte[1]).expect(404);
    }
}
