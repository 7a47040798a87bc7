package org.needletail.it.listing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Gives each test its own nodes. */
abstract class NodesTest {
    @TempDir
    Path root;

    Nodes nodes;

    /** The first primary of {@code /a/c}, and of {@code /a}. Neither exists yet. */
    Replica container;

    Replica account;

    @BeforeEach
    void startNodes() throws IOException {
        startWith();
    }

    void startWith(String... settings) throws IOException {
        if (nodes != null) {
            nodes.close();
        }
        nodes = new Nodes(Files.createTempDirectory(root, "cluster"), settings);
        container = nodes.replicas("/a/c").getFirst();
        account = nodes.replicas("/a").getFirst();
    }

    List<Replica> createEverywhere(String path, String... headers) throws IOException {
        for (Replica replica : nodes.primaries(path)) {
            replica.create(headers);
        }
        return nodes.primaries(path);
    }

    @AfterEach
    void stopNodes() {
        nodes.close();
    }
}
