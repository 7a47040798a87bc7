package org.needletail.it.listing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Real Swift, on one node's conf, disk and port, in place of our service until closed. */
final class SwiftNode implements AutoCloseable {
    private final Replica replica;
    private final Process server;

    SwiftNode(Replica replica) throws IOException {
        this.replica = replica;
        replica.nodes().stop(replica.service());
        server = start("serve", replica);
        assertThat(server.inputReader(UTF_8).readLine())
                .as(Files.readString(log(replica)))
                .isEqualTo("ready");
    }

    static void runOnce(String verb, Replica replica) throws Exception {
        assertThat(start(verb, replica).waitFor())
                .as(Files.readString(log(replica)))
                .isZero();
    }

    private static Process start(String verb, Replica replica) throws IOException {
        Path conf = replica.nodes().conf(replica.service());
        Path script = conf.resolveSibling("node.py");
        try (InputStream source = SwiftNode.class.getResourceAsStream("/swift/node.py")) {
            Files.write(script, source.readAllBytes());
        }
        return new ProcessBuilder("/usr/bin/python3", script.toString(), verb, conf.toString())
                .redirectError(log(replica).toFile())
                .start();
    }

    private static Path log(Replica replica) {
        return Path.of(replica.nodes().conf(replica.service()) + ".log");
    }

    @Override
    public void close() throws IOException {
        server.destroyForcibly().onExit().join();
        replica.nodes().listen(replica.service());
    }
}
