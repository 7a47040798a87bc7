package org.needletail.it.install;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cli.ServerProcess;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;

@Tag("slow")
class KeysTest {
    @AutoClose
    private final TestCluster cluster = TestCluster.create();

    private String shell(String commands) {
        return Programs.attempt(Map.of("N", Programs.LAUNCHER, "TERM", "xterm"), cluster.etc(), "bash", "-c", commands)
                .output();
    }

    private int login(Client client, String key) {
        return client.get("/auth/v1.0", "X-Auth-User", "test:tester", "X-Auth-Key", key)
                .status();
    }

    @Test
    void aHashedKeyLetsInOnlyItsKeyAndStandsInTheWayOfAHandBack() {
        String hash = shell("printf '\\xef\\xbb\\xbfgrüße 1\\r\\n' | $N hash-key 2>/dev/null")
                .strip();
        cluster.edit("proxy.conf", "= testing .admin", "= " + hash + " .admin").startAll();

        try (var client = new Client(cluster.port())) {
            // Wrong keys are tried both before and after the proxy has seen the right one.
            assertThat(Stream.of("wrong", hash, "grüße 1", "wrong", hash, "", "grüße 1")
                            .map(key -> login(client, key)))
                    .containsExactly(401, 401, 200, 401, 401, 401, 200);
            client.login("test:tester", "grüße 1").put("c", new byte[0]).expect(201);
        }
        assertThat(shell("$N check --hand-back proxy.conf")).contains("with hashed keys");
    }

    @ParameterizedTest
    @ValueSource(strings = {"pbkdf2-sha256:600000:00:ff", "pbkdf2_sha256:600000:00:ff", "'pbkdf2-sha256:600000:00:ff'"})
    void aDamagedHashIsNotTakenForAKey(String hash) {
        cluster.edit("proxy.conf", "= testing .admin", "= " + hash + " .admin");

        assertThatThrownBy(cluster::startAll).hasMessageContainingAll("user_test_tester", "damaged hash");
    }

    @ParameterizedTest
    @ValueSource(strings = {"bind_ip = 0.0.0.0", "bind_ip = ::", ""})
    void sampleKeysAreRefusedOffLoopback(String address) {
        cluster.edit("proxy.conf", "bind_ip = 127.0.0.1", address);

        assertThatThrownBy(
                        () -> new ServerProcess(List.of(cluster.etc().resolve("proxy.conf")), cluster.clock()).close())
                .hasMessageContainingAll("has a sample key", "bind_ip = 127.0.0.1");
    }

    @Test
    void sampleKeysAreRefusedWhereOnlyTheConsoleIsOffLoopback() {
        cluster.edit(
                "proxy.conf",
                "[console]",
                "[console]\nlisten_ip = 0.0.0.0\nmetrics_token = a-token-that-is-long-enough");

        assertThatThrownBy(
                        () -> new ServerProcess(List.of(cluster.etc().resolve("proxy.conf")), cluster.clock()).close())
                .hasMessageContainingAll("has a sample key", "listen_ip = 127.0.0.1");
    }

    @Test
    void aTokenEndsWithTheFernetKeyThatWasActiveAtItsLogin() {
        String first = "fernet_key_a = first\nactive_fernet_key_id = a";
        cluster.edit("proxy.conf", "[filter:tempauth]", "[filter:tempauth]\n" + first)
                .startAll();
        Client client = cluster.client();

        cluster.edit("proxy.conf", "active_fernet_key_id = a", "fernet_key_b = second\nactive_fernet_key_id = b");
        cluster.restartAll();
        client.head("").expect(200);

        cluster.edit("proxy.conf", "fernet_key_a = first", "").restartAll();
        client.head("").expect(401);
        client.login("test:tester", "testing").head("").expect(200);
    }

    @Test
    void secretsThatEveryUserCanReadGetAWarning() {
        assertThat(shell("chmod 644 *.conf; $N check proxy.conf")).contains("Warnings: 0");

        assertThat(shell("chmod 755 . ..; $N check proxy.conf"))
                .contains("swift.conf holds secrets", "proxy.conf holds secrets", "Warnings: 2");
    }
}
