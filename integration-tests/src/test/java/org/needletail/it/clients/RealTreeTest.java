package org.needletail.it.clients;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.SwiftConf;
import org.needletail.it.fixture.DevProcess;
import org.needletail.it.fixture.Ports;
import org.needletail.it.fixture.Programs;
import org.needletail.testkit.Data;

/** The stock {@code swift} client, and the folder of the JDK that runs this test. */
@Tag("swift")
@Tag("full")
class RealTreeTest {
    private static final Path TREE = Path.of(System.getProperty("java.home"));
    private static final Map<String, Integer> TOLERATED_LOSSES = Map.of("rep3", 2, "ec42", 2, "ec104", 4);

    @TempDir
    Path dir;

    private final int port = Ports.freeRange();

    @Test
    void aTreeComesBackIdenticalOnEachPolicyAlsoAfterARestartAndAfterLosingDevices() throws IOException {
        Path cluster = dir.resolve("cluster");
        try (var _ = new DevProcess(cluster, port, "")) {
            for (String policy : TOLERATED_LOSSES.keySet()) {
                Programs.run(
                        Programs.swiftLogin(port),
                        TREE,
                        "swift",
                        "-q",
                        "upload",
                        "-H",
                        "X-Storage-Policy: " + policy,
                        policy,
                        ".");
                assertDownloadsIdentical(policy);
            }
        }
        // Without daemons, so that nothing is repaired before it is read.
        try (var _ = new DevProcess(cluster, port, "", "--no-daemons")) {
            for (Policy policy :
                    SwiftConf.read(cluster.resolve("etc")).policies().all()) {
                assertDownloadsIdentical(policy.name());
                for (int node = 1; node <= TOLERATED_LOSSES.get(policy.name()); node++) {
                    Path objects = cluster.resolve("node-" + node + "/d" + node + "1/" + policy.qualify("objects"));
                    assertThat(objects).isNotEmptyDirectory();
                    Data.deleteTree(objects);
                }
                assertDownloadsIdentical(policy.name());
            }
        }
    }

    private void assertDownloadsIdentical(String container) throws IOException {
        Path copy = Files.createDirectory(dir.resolve("copy"));
        Programs.run(Programs.swiftLogin(port), copy, "swift", "-q", "download", container);
        List<Path> files = Data.filesBelow(TREE).stream().map(TREE::relativize).toList();
        assertThat(Data.filesBelow(copy).stream().map(copy::relativize))
                .hasSizeGreaterThan(100)
                .containsExactlyElementsOf(files);
        for (Path file : files) {
            assertThat(Files.mismatch(copy.resolve(file), TREE.resolve(file)))
                    .as("first difference in %s", file)
                    .isEqualTo(-1);
        }
        Data.deleteTree(copy);
    }
}
