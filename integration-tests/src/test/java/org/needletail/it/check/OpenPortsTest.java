package org.needletail.it.check;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.needletail.cli.ConfCheck;
import org.needletail.cli.ServerProcess;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Finding.Verdict;

/** The confs are only opened: nothing here listens. */
class OpenPortsTest extends CheckFixture {
    private void open(String conf) {
        new ServerProcess(List.of(cluster.etc().resolve(conf)), cluster.clock()).close();
    }

    private void assertRefusedAlike(String conf, String remedy) {
        assertSaid(Verdict.REFUSED, remedy);
        assertThatThrownBy(() -> open(conf))
                .isInstanceOf(ConfigException.class)
                .hasMessage(said(Verdict.REFUSED).getFirst());
        Path file = cluster.etc().resolve(conf);
        assertThat(ConfCheck.of(List.of(file), false))
                .as("the rest is still checked")
                .anyMatch(finding ->
                        finding.verdict() == Verdict.HONOURED && finding.text().contains(conf));
    }

    @ParameterizedTest
    @CsvSource({"object-1.conf, bind_ip = 0.0.0.0", "container-1.conf, bind_ip = ::", "account-1.conf, ''"})
    void aStoragePortWithoutTlsLeavesLoopbackOnlyIfSwiftConfAllowsIt(String conf, String address) {
        cluster.edit(conf, "bind_ip = 127.0.0.1", address);
        assertRefusedAlike(conf, "add the line [open-storage-ports]");

        cluster.edit("swift.conf", "[lifepoints]", "[open-storage-ports]\n[lifepoints]");
        assertSaid(Verdict.REFUSED);
        open(conf);
    }

    @Test
    void thatLineIsRefusedWhereItWouldSplitASection() {
        cluster.edit(
                "swift.conf",
                "swift_hash_path_prefix",
                "swift_hash_path_prefix = a\n[open-storage-ports]\nswift_hash_path_prefix");
        assertThatThrownBy(() -> open("object-1.conf")).hasMessageContaining("to the end of the file");
    }

    @Test
    void aProxyWithoutAuthLeavesLoopbackOnlyIfItsOwnConfSaysSo() {
        cluster.edit("proxy.conf", " s3api tempauth ", " ");
        open("proxy.conf");

        cluster.edit("proxy.conf", "bind_ip = 127.0.0.1", "bind_ip = 0.0.0.0")
                .edit("swift.conf", "[lifepoints]", "[open-storage-ports]\n[lifepoints]");
        assertRefusedAlike("proxy.conf", "allow_unauthenticated = true");

        cluster.edit("proxy.conf", "[app:proxy-server]", "[app:proxy-server]\nallow_unauthenticated = true");
        assertSaid(Verdict.REFUSED);
        open("proxy.conf");
    }
}
