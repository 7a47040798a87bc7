package org.needletail.it.core;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.conf.ConfigException;
import org.needletail.it.fixture.TestCluster;

/** A bad conf or ring stops start-up with one line that gives the place and the fix. */
class StartUpTest {
    @AutoClose
    private final TestCluster cluster = TestCluster.create();

    private void assertRefused(String... parts) {
        assertThatThrownBy(cluster::startAll)
                .isInstanceOf(ConfigException.class)
                .hasMessageContainingAll(parts)
                .hasMessageNotContaining("\n");
    }

    @Test
    void anUnknownCodeIsRefused() {
        cluster.edit("swift.conf", "isa_l_rs_vand", "shss");

        assertRefused("swift.conf:12: ec_type", "shss", "isa_l_rs_cauchy");
    }

    @Test
    void aCodeThatCannotDecodeEverySubsetIsRefused() {
        cluster.edit("swift.conf", "ec_num_parity_fragments = 2", "ec_num_parity_fragments = 5");

        assertRefused("is unsafe", "isa_l_rs_cauchy");
    }

    @Test
    void aRingThatDoesNotFitItsPolicyIsRefused() {
        cluster.edit("swift.conf", "ec_num_data_fragments = 4", "ec_num_data_fragments = 5");

        assertRefused("object-1.ring.gz", "7 fragments");
    }

    @Test
    void aDamagedRingIsRefused() throws IOException {
        Files.writeString(cluster.etc().resolve("container.ring.gz"), "nonsense");

        assertRefused("container.ring.gz");
    }

    @Test
    void anUnknownFilterIsRefusedRatherThanLeftOut() {
        cluster.edit("proxy.conf", " tempauth ", " keystoneauth ");

        assertRefused("proxy.conf:7: pipeline", "keystoneauth");
    }

    @Test
    void aUserLineIndentedByMistakeIsNamedWithoutItsKey() {
        cluster.edit("proxy.conf", "user_admin_admin = admin", " user_admin_admin = hunter2");

        assertThatThrownBy(cluster::startAll)
                .hasMessageContaining("indented line")
                .hasMessageNotContaining("hunter2");
    }

    @ParameterizedTest
    @ValueSource(strings = {"cert_file", "user", "servers_per_port"})
    void aSafeguardThatCannotBeHonouredIsRefused(String setting) {
        cluster.edit("proxy.conf", "[DEFAULT]", "[DEFAULT]\n" + setting + " = 7");

        assertRefused("proxy.conf:2: " + setting);
    }

    @Test
    void aTakenPortIsNamed() throws IOException {
        try (var _ = new ServerSocket(cluster.port(), 1, InetAddress.getLoopbackAddress())) {
            assertRefused("bind_port", Integer.toString(cluster.port()), "stop what is listening");
        }
    }
}
