package org.needletail.it.install;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Data;

class TerminalTest {
    @Test
    void aLongCommandDrawsABarOnlyOnATerminal() throws IOException {
        try (TestCluster cluster = TestCluster.started()) {
            cluster.client()
                    .put(cluster.client().newContainer("ec104") + "/o", Data.bytes("walked"))
                    .expect(201);
            Map<String, String> environment = Map.of("N", Programs.LAUNCHER, "TERM", "xterm");
            String check = "\"$N\" check object-1.conf";

            assertThat(Programs.run(environment, cluster.etc(), "script", "-qec", check, "/dev/null"))
                    .containsPattern("\rPartitions +\\d+% \\[")
                    .contains("Refused: 0");
            assertThat(Programs.run(environment, cluster.etc(), "sh", "-c", check))
                    .doesNotContain("Partitions", "\r");
        }
    }
}
