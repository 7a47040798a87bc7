package org.needletail.it.check;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.needletail.cli.ConfCheck;
import org.needletail.cli.DevCluster;
import org.needletail.common.conf.Finding;
import org.needletail.common.conf.Finding.Verdict;
import org.needletail.it.fixture.TestCluster;

/** A cluster that is not started yet, and what {@code check} says of it. */
abstract class CheckFixture {
    @AutoClose
    final TestCluster cluster = TestCluster.create();

    List<Path> confs() {
        return new DevCluster(cluster.root(), cluster.port()).confs();
    }

    List<String> said(Verdict verdict) {
        return ConfCheck.of(confs(), true).stream()
                .filter(finding -> finding.verdict() == verdict)
                .map(Finding::text)
                .toList();
    }

    /** One line for each of these, in this order. */
    void assertSaid(Verdict verdict, String... parts) {
        assertThat(said(verdict))
                .hasSameSizeAs(parts)
                .zipSatisfy(List.of(parts), (line, part) -> assertThat(line).contains(part));
    }

    /** Every file and folder, with its time and size. */
    Map<Path, String> everything() throws IOException {
        Map<Path, String> state = new TreeMap<>();
        try (Stream<Path> paths = Files.walk(cluster.root())) {
            for (Path path : paths.toList()) {
                state.put(path, Files.getLastModifiedTime(path) + " " + Files.size(path));
            }
        }
        return state;
    }
}
