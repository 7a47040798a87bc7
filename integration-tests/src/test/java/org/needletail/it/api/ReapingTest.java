package org.needletail.it.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.testkit.Data.bytes;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cli.ServerProcess;
import org.needletail.common.Hmac;
import org.needletail.common.Metadata;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.node.server.Backend;
import org.needletail.testkit.Client;

/** What keeps the expirer and the reconciler from removing an object. */
class ReapingTest {
    private static final String OPEN = "X-Open-Expired";

    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.create()
            .edit("proxy.conf", "[app:proxy-server]", "[app:proxy-server]\nallow_open_expired = true")
            .startAll();

    private final Client client = CLUSTER.client().login("test:tester", "testing");

    private static void expire(InstantSource clock, String settings) throws Exception {
        Path conf = Files.writeString(
                CLUSTER.etc().resolve("object-expirer.conf"),
                "[DEFAULT]\nswift_dir = .\n[object-expirer]\n" + settings);
        CLUSTER.runOnce("container-updater");
        try (var host = new ServerProcess(List.of(conf), clock)) {
            host.runOnce("object-expirer");
        }
    }

    private String expiring(String container, String name) {
        client.put(container + "/" + name, bytes("x"), "X-Delete-After", "60").expect(201);
        return container + "/" + name;
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void anExpiredObjectStaysForItsAccountsDelayUnlessItsContainerHasAnother(String policy) throws Exception {
        String kept = client.newContainer(policy);
        client.put("Prompt é" + policy, bytes(""), "X-Storage-Policy", policy).expect(201);
        Spot delayed = CLUSTER.locate(policy, expiring(kept, "o"));
        Spot prompt = CLUSTER.locate(policy, expiring("Prompt é" + policy, "o"));
        String delays = "delay_reaping_AUTH_test = 3600\ndelay_reaping_AUTH_test/Prompt%20%C3%A9" + policy + " = 0";
        CLUSTER.clock().skip(Duration.ofMinutes(50));

        expire(CLUSTER.clock(), delays);
        assertThat(prompt.holders()).isEmpty();
        CLUSTER.wipe(delayed.primary(0));
        List.of("object-auditor", "object-replicator", "object-reconstructor", "health-processor")
                .forEach(CLUSTER::runOnce);
        assertThat(delayed.holders())
                .containsExactlyInAnyOrderElementsOf(delayed.placement().primaries());
        assertThat(client.get(kept).text()).isEqualTo("o\n");
        client.get(kept + "/o").expect(404);

        CLUSTER.clock().skip(Duration.ofSeconds(700));
        expire(CLUSTER.clock(), delays);
        assertThat(delayed.holders()).isEmpty();
    }

    @Test
    void anExpirerWhoseClockIsAheadRemovesNothing() throws Exception {
        String object = expiring(client.newContainer("rep3"), "o");
        expire(InstantSource.offset(CLUSTER.clock(), Duration.ofDays(1)), "");
        client.get(object).expect(200);

        CLUSTER.clock().skip(Duration.ofSeconds(61));
        expire(CLUSTER.clock(), "");
        assertThat(CLUSTER.locate("rep3", object).holders()).isEmpty();
    }

    @Test
    void aMisplacedObjectStaysWhileItsSuccessorHasOneCopy() throws IOException {
        String object = client.newContainer("rep3") + "/o";
        Spot misplaced = CLUSTER.locate("ec42", object);
        CLUSTER.putBelowTheProxy("ec42", object, bytes("old"), new Metadata());
        client.put(object, bytes("new")).expect(201);
        Spot right = CLUSTER.locate("rep3", object);
        CLUSTER.wipe(right.primary(0));
        CLUSTER.wipe(right.primary(1));
        List.of("container-replicator", "container-replicator", "container-updater")
                .forEach(CLUSTER::runOnce);

        CLUSTER.runOnce("container-reconciler", TestCluster.PROXY);
        assertThat(misplaced.holders()).isNotEmpty();

        CLUSTER.runOnce("object-replicator");
        CLUSTER.runOnce("container-reconciler", TestCluster.PROXY);
        assertThat(misplaced.holders()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void whereAllowedAnExpiredObjectCanBeReadAndKept(String policy) throws Exception {
        String container = client.newContainer(policy);
        String object = expiring(container, "o");
        client.put(container + "/whole", bytes(""), "X-Object-Manifest", object).expect(201);
        CLUSTER.clock().skip(Duration.ofSeconds(61));

        client.get(object).expect(404);
        client.get(object, Backend.OPEN_EXPIRED, "true").expect(404);
        assertThat(client.get(object, OPEN, "true").expect(200).text()).isEqualTo("x");
        assertThat(client.get(container + "/whole", OPEN, "true").text()).isEqualTo("x");
        client.post(object).expect(404);
        client.post(object, OPEN, "true").expect(202);
        expire(CLUSTER.clock(), "");
        assertThat(client.get(object).expect(200).text()).isEqualTo("x");
    }

    @Test
    void aTemporaryUrlOpensNoExpiredObject() {
        String container = client.newContainer("rep3");
        client.post(container, "X-Container-Meta-Temp-Url-Key", "k").expect(204);
        String path = client.account() + "/" + expiring(container, "o");
        String url = path + "?temp_url_expires=9999999999&temp_url_sig="
                + HexFormat.of().formatHex(Hmac.sha256(bytes("k"), bytes("GET\n9999999999\n" + path)));
        try (var visitor = new Client(CLUSTER.port())) {
            visitor.get(url).expect(200);
            CLUSTER.clock().skip(Duration.ofSeconds(61));
            visitor.get(url, OPEN, "true").expect(404);
        }
    }
}
