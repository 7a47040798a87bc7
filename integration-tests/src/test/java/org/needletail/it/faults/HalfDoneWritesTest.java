package org.needletail.it.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.needletail.common.Timestamp;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/** What a crash leaves of a write that reached one node, and was never listed. */
class HalfDoneWritesTest {
    private static TestCluster cluster;
    private static Client client;

    @BeforeAll
    static void start() {
        cluster = TestCluster.started();
        client = cluster.client();
    }

    @AfterAll
    static void stop() throws IOException {
        cluster.close();
    }

    @Test
    void theAuditorListsAPutAPostAndADeleteThatNoListingHeardOf() {
        String container = client.newContainer("rep3");
        Spot spot = cluster.locate("rep3", container + "/o");

        onFirstPrimary(spot, "PUT", 1, "text/put").expect(201);
        assertThat(listingAfterAudit(spot, container)).contains("text/put");

        onFirstPrimary(spot, "POST", 2, "text/posted").expect(202);
        assertThat(listingAfterAudit(spot, container)).contains("text/posted");

        onFirstPrimary(spot, "DELETE", 3, null).expect(204);
        assertThat(listingAfterAudit(spot, container)).isEqualTo("[]");
    }

    @Test
    void theAuditorListsNothingFromBeforeTheConsistencyWindow() {
        String container = client.newContainer("rep3");
        Spot spot = cluster.locate("rep3", container + "/o");

        onFirstPrimary(spot, "PUT", -Duration.ofDays(8).toSeconds(), "text/put").expect(201);

        assertThat(listingAfterAudit(spot, container)).isEqualTo("[]");
    }

    @Test
    void anUploadThatOneNodeHasOutdatedSurvivesTheLossOfThatNode() throws IOException {
        cluster.eventual().restartAll();
        String name = client.newContainer("ec42") + "/o";
        Spot spot = cluster.locate("ec42", name);
        onFirstPrimary(spot, "DELETE", 60, null).expect(404);

        client.put(name, Data.bytes("acknowledged")).expect(202);
        cluster.wipe(spot.primary(0));

        assertThat(client.get(name).expect(200).text()).isEqualTo("acknowledged");
    }

    private static String listingAfterAudit(Spot spot, String container) {
        cluster.runOnce("object-auditor", TestCluster.nodeOf(spot.primary(0)));
        return client.get(container + "?format=json").expect(200).text().strip();
    }

    private static Reply onFirstPrimary(Spot spot, String method, long secondsFromNow, String type) {
        Device device = spot.primary(0);
        var headers = new Headers()
                .set(
                        Backend.TIMESTAMP,
                        Timestamp.of(cluster.clock().instant().plusSeconds(secondsFromNow))
                                .internal())
                .set(Backend.POLICY_INDEX, spot.policy().index())
                .set(Http.CONTENT_TYPE, type);
        try (var node = new Client(device.port())) {
            String path = "/" + device.name() + "/" + spot.placement().partition()
                    + spot.placement().path();
            return node.call(method, path, new byte[0], Client.flatten(headers));
        }
    }
}
