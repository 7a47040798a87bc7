package org.needletail.it.install;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Assumptions;
import org.needletail.it.fixture.Programs;
import org.needletail.node.disk.Folders;

/** What {@code mvn package} has built. */
final class Packages {
    private static final Path FOLDER = Programs.PROJECT.resolve("packaging/target");

    private Packages() {}

    static Path tarball() {
        return only(".tar.gz");
    }

    static Path deb() {
        return only(".deb");
    }

    private static Path only(String ending) {
        Assumptions.assumeTrue(
                System.getProperty("needletail.unpackaged") == null, "-Dneedletail.unpackaged leaves the packages out");
        try {
            List<Path> found = Folders.entries(FOLDER).stream()
                    .filter(file -> file.toString().endsWith(ending))
                    .toList();
            assertThat(found)
                    .as("the %s in %s, which 'mvn verify' builds first", ending, FOLDER)
                    .hasSize(1);
            return found.getFirst();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
