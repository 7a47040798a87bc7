package org.needletail.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.needletail.gateway.chunk.KeyFiles;
import org.needletail.node.disk.DurableFiles;

/** The files that {@code dev --gateway} adds to a development cluster: a gateway on the next port, and its sender. */
public record DevGateway(DevCluster cluster) {
    public static final String NAME = "offsite";

    /** Creates whatever is missing, and leaves what is there as it is. */
    public static DevGateway prepare(DevCluster cluster) throws IOException {
        var gateway = new DevGateway(cluster);
        Path etc = gateway.etc();
        if (!Files.exists(etc.resolve(NAME + ".key"))) {
            KeyFiles.generate(etc, NAME);
        }
        Files.createDirectories(cluster.root().resolve(NAME));
        for (String file : List.of("gateway.conf", "gateway-driver.json", "offsite-sync.conf")) {
            if (!Files.exists(etc.resolve(file))) {
                try (InputStream in = requireNonNull(DevGateway.class.getResourceAsStream("dev/" + file))) {
                    String text = new String(in.readAllBytes(), UTF_8)
                            .replace("@PORT@", Integer.toString(cluster.port() + 1));
                    DurableFiles.write(etc, etc, etc.resolve(file), text.getBytes(UTF_8));
                }
            }
        }
        return gateway;
    }

    private Path etc() {
        return cluster.root().resolve("etc");
    }

    public Path gatewayConf() {
        return etc().resolve("gateway.conf");
    }

    public Path senderConf() {
        return etc().resolve("offsite-sync.conf");
    }
}
