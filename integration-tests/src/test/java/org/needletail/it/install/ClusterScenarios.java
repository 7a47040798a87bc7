package org.needletail.it.install;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** What a {@code dev} cluster with a key of its own must do, however it is launched. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class ClusterScenarios {
    static final String KEY = UUID.randomUUID().toString();

    /** The proxy's port on loopback. */
    abstract int port();

    /** Runs shell commands in the cluster's folder, and gives their output. */
    abstract String shell(String commands) throws Exception;

    abstract void killAndStartAgain() throws Exception;

    private Client client() {
        return new Client(port()).login("test:tester", KEY);
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42", "ec104"})
    void itStoresAndServes(String policy) {
        try (Client client = client()) {
            String object = client.newContainer(policy) + "/o";
            client.put(object, Data.random(3 * Data.MIB + 1)).expect(201);
            assertThat(client.get(object).expect(200).bytes()).isEqualTo(Data.random(3 * Data.MIB + 1));
        }
    }

    @Test
    void theSampleKeysAreGoneAndTheNewOneIsNotStored() throws Exception {
        try (var client = new Client(port())) {
            client.get("/auth/v1.0", "X-Auth-User", "admin:admin", "X-Auth-Key", "admin")
                    .expect(401);
            client.get("/auth/v1.0", "X-Auth-User", "test:tester", "X-Auth-Key", "testing")
                    .expect(401);
        }
        assertThat(shell("cat etc/proxy.conf needletail.log"))
                .contains("pbkdf2-sha256:")
                .doesNotContain(KEY);
    }

    @Test
    void objectsAndTokensOutliveAKill() throws Exception {
        String object;
        String token;
        try (Client client = client()) {
            object = client.newContainer("ec42") + "/o";
            client.put(object, Data.bytes("kept")).expect(201);
            token = client.token();
        }
        killAndStartAgain();
        try (var client = new Client(port())) {
            assertThat(client.get(object, "X-Auth-Token", token).text()).isEqualTo("kept");
        }
    }

    @Test
    void aLostFragmentComesBack() throws Exception {
        String stamp;
        try (Client client = client()) {
            String object = client.newContainer("ec42") + "/o";
            client.put(object, Data.random(Data.MIB)).expect(201);
            stamp = client.head(object).header("X-Timestamp");
        }
        String find = "find node-* -name '" + stamp + "#0*.data' 2>/dev/null || true";
        await().until(() -> !shell(find).isBlank());
        String file = shell(find).strip();
        String sum = shell("md5sum " + file + "; p=$(echo " + file + " | cut -d/ -f1-4); mv $p lost-partition");
        await().pollInterval(Duration.ofSeconds(1))
                .atMost(Duration.ofMinutes(2))
                .untilAsserted(
                        () -> assertThat(shell("md5sum " + file + " || true")).isEqualTo(sum));
    }
}
