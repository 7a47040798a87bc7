package org.needletail.it.repair;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.TestCluster;

class OnceCommandTest {
    @AutoClose
    private final TestCluster cluster = TestCluster.create();

    private Programs.Result audit() {
        return Programs.attempt(
                Map.of(), cluster.root(), Programs.LAUNCHER, "once", "object-auditor", "etc/object-1.conf");
    }

    @Test
    void aPassThatHasToSkipAFolderExitsWithOne() throws IOException {
        assertThat(audit().status()).isZero();
        Files.createSymbolicLink(cluster.root().resolve("node-1/d11/objects-2"), Path.of("objects-2"));

        Programs.Result result = audit();

        assertThat(result.status()).isOne();
        assertThat(result.output()).contains("had to skip");
    }
}
