package org.needletail.it.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.needletail.common.Md5;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;

/** What a storage node is sent stays out of the paths of its files. */
class NodePathsTest {
    private static final String[] WRITE = {"X-Timestamp", "1700000000", "Content-Type", "a/b"};

    @AutoClose
    private final TestCluster cluster = TestCluster.started();

    private Set<Path> everything() throws IOException {
        try (Stream<Path> all = Files.walk(cluster.root())) {
            return all.collect(Collectors.toSet());
        }
    }

    @ParameterizedTest
    @CsvSource({"10, /a/c/o, SSYNC", "11, /a/c, REPLICATE", "12, /a, REPLICATE"})
    void aDeviceOrPartitionThatIsNoneIsRefusedAndMakesNoFile(int port, String name, String repair) throws IOException {
        Set<Path> before = everything();
        try (var node = new Client(cluster.port() + port)) {
            for (String place : List.of(
                    "/../7", "/./7", "//7", "/d11\0/7", "/d11/..", "/d11/.", "/d11/-1", "/d11/7x", "/d11/4294967303")) {
                node.put(place + name, new byte[0], WRITE).expect(400);
                node.delete(place + name, WRITE).expect(400);
                node.call(repair, place + (repair.equals("SSYNC") ? "" : "/" + Md5.OF_NOTHING), new byte[0])
                        .expect(400);
            }
            node.put("/d99/7" + name, new byte[0], WRITE).expect(507);
            assertThat(everything()).isEqualTo(before);

            node.put("/d11/7" + name, new byte[0], WRITE).expect(201);
        }
    }

    @ParameterizedTest
    @CsvSource({"10, /../../../../named", "11, /../named", "12, /..named"})
    void aNameIsNoPartOfAnyPath(int port, String name) throws IOException {
        Set<Path> before = everything();
        try (var node = new Client(cluster.port() + port)) {
            node.put("/d11/7" + name, new byte[0], WRITE).expect(201);
            assertThat(node.head("/d11/7" + name).status()).isIn(200, 204);
        }

        assertThat(everything())
                .filteredOn(path ->
                        !before.contains(path) && !path.toString().matches(".*/repair(/\\.lock|/\\w+\\.voting)?"))
                .isNotEmpty()
                .allMatch(path -> path.startsWith(cluster.root().resolve("node-1/d11"))
                        && !path.toString().contains("named"));
    }
}
