package org.needletail.it.install;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.needletail.it.fixture.Programs.Result;

/** Runs the commands of {@code docs/deploy.md}, as they stand there, on a proxy and three storage hosts. */
@Tag("swift")
@Tag("full")
class DeployPageTest {
    private static final Page DEPLOY = new Page("deploy.md");
    private static final String INSTALL = DEPLOY.under("Install and start");
    private static final String LOGIN = "source cluster/admin.env\n";

    @AutoClose
    private Lab lab;

    @Test
    void aClusterWithTlsOutlivesAHostAndHeals() throws IOException {
        deploy();
        desk(DEPLOY.under("Store a file"));
        desk(LOGIN + "swift post -H 'X-Storage-Policy: triple' triple");
        store("before");
        assertStoragePortsWantANodesCertificate();
        assertUsersOutliveTheProxyAndFollowItsConf();
        lab.destroy("store2");
        Result status = status();
        assertThat(status.status()).as(status.output()).isEqualTo(1);
        assertThat(status.output())
                .containsPattern("10\\.0\\.0\\.12\\S* is down")
                .contains("can take no more failures");
        assertServed("before");
        store("meanwhile");

        powerOnStore(2);
        desk(INSTALL.substring(0, INSTALL.indexOf("for host")) + DEPLOY.under("When a host is lost"));
        awaitListening("store2", 3);
        await().pollInterval(Duration.ofSeconds(8))
                .atMost(Duration.ofMinutes(5))
                .untilAsserted(this::assertHealthy);

        // Of each object's six fragments only four are left, two of them on the new host.
        lab.destroy("store3");
        await().pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofSeconds(5))
                .atMost(Duration.ofMinutes(2))
                .untilAsserted(() -> {
                    assertServed("before");
                    assertServed("meanwhile");
                });
    }

    private void deploy() throws IOException {
        Path deb = Packages.deb();
        lab = new Lab();
        lab.powerOn("proxy1", "10.0.0.10");
        for (int store = 1; store <= 3; store++) {
            powerOnStore(store);
        }
        lab.give(Lab.DESK, deb);
        desk(new Page("install.md").under("From the .deb"));
        assertThat(desk(DEPLOY.under("Describe the cluster"))).doesNotContain("warning", "DEBUG");
        desk(INSTALL);
        List.of("store1", "store2", "store3").forEach(host -> awaitListening(host, 3));
        awaitListening("proxy1", 1);
        assertHealthy();
        assertThat(lab.run("store1", "stat -c %U /proc/$(cat /run/needletail.pid)/"))
                .isEqualTo("needletail\n");
        assertThat(lab.run("proxy1", "find /etc/swift -perm /o=rwx ! -name '*.ring.gz'; cat journal"))
                .doesNotContain("\n/etc", "holds secrets", "expires nothing")
                .doesNotStartWith("/etc");
    }

    private void powerOnStore(int number) throws IOException {
        lab.powerOn("store" + number, "10.0.0.1" + number, "d1", "d2", "d3");
    }

    private void awaitListening(String host, int servers) {
        await().pollInterval(Duration.ofSeconds(1))
                .atMost(Duration.ofMinutes(2))
                .untilAsserted(() -> {
                    String journal = lab.run(host, "cat journal");
                    assertThat(journal.lines().filter(line -> line.matches(".* server of .*, with TLS")))
                            .as(journal)
                            .hasSize(servers);
                });
    }

    private void assertUsersOutliveTheProxyAndFollowItsConf() throws IOException {
        String secret = desk(DEPLOY.under("Add users")).replaceFirst("(?s).*secret_key\\W+(\\w+).*", "$1");
        lab.destroy("proxy1");
        lab.powerOn("proxy1", "10.0.0.10");
        desk(INSTALL.substring(0, INSTALL.indexOf("for host")) + "deploy proxy1");
        awaitListening("proxy1", 1);
        desk(LOGIN + "ST_USER=acme:ana ST_KEY=" + secret + " swift stat");

        String asBo = LOGIN + "ST_USER=acme:bo ST_KEY=a-key-of-bo swift stat";
        assertThat(lab.attempt(Lab.DESK, asBo).output()).contains("401");
        lab.run(
                "proxy1",
                "sed -i '/^sealing_key/a user_acme_bo = a-key-of-bo .admin' /etc/swift/proxy-server.conf; systemctl reload needletail");
        await().pollInterval(Duration.ofSeconds(1))
                .atMost(Duration.ofMinutes(1))
                .untilAsserted(() -> desk(asBo));
        assertThat(lab.run("proxy1", "cat journal")).contains("Reloaded the node's certificate", "event=user-add");
    }

    private void assertStoragePortsWantANodesCertificate() {
        String asNode = new Page("security.md").under("TLS");
        for (String port : List.of(":6200", ":6201", ":6202")) {
            String ask = asNode.replace(":6200", port);
            String anonymous = ask.replaceAll("--(cert|key) \\S+", "");
            assertThat(desk(ask)).isEqualTo("OK");
            for (String stranger :
                    List.of(anonymous, anonymous.replace("https:", "http:"), ask.replace("/node.", "/proxy."))) {
                // Curl's codes for a failed handshake, and for a connection that ends without an answer.
                assertThat(lab.attempt(Lab.DESK, stranger).status())
                        .as(stranger)
                        .isIn(35, 52, 55, 56);
            }
        }
    }

    private void store(String folder) {
        desk(LOGIN + "name=" + folder + "\n" + """
                mkdir $name
                for size in 0 1 5000 70000 1048576 3000000; do head -c $size /dev/urandom > $name/$size; done
                for container in docs triple; do swift upload $container $name; done
                """);
    }

    private void assertServed(String folder) {
        desk(LOGIN + "name=" + folder + "\n" + """
                for container in docs triple; do
                  rm -rf fetched
                  swift download --retries 0 --output-dir fetched $container $name/*
                  diff -r $name fetched/$name
                done
                """);
    }

    private void assertHealthy() {
        Result status = status();
        assertThat(status.status()).as(status.output()).isZero();
    }

    private Result status() {
        return lab.attempt(Lab.DESK, DEPLOY.under("Look at it"));
    }

    private String desk(String commands) {
        return lab.run(Lab.DESK, commands);
    }
}
