package org.needletail.monitor.status;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.Environment;
import org.needletail.cluster.ListingReader;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.OffsiteRegistry;
import org.needletail.cluster.Placement;
import org.needletail.lifecycle.queue.QueueClient;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.Statuses;

/** Finds a container that names a replica gateway, for a cluster where no {@code offsite-sync} reports. */
record UnservedContainers(Environment environment, NodeClient nodes) {
    /** The first such container, with its gateway. What cannot be read is thrown. */
    Optional<String> first() throws IOException {
        String[] registry = new OffsiteRegistry(environment, nodes)
                .placement()
                .path()
                .substring(1)
                .split("/", 2);
        var queue = new QueueClient(environment, nodes, registry[0]);
        for (String marker = ""; ; ) {
            List<JsonNode> rows = queue.entries(registry[1], marker);
            for (JsonNode row : rows) {
                marker = row.path("name").asText();
                String gateway = gatewayOf(marker.split("/", 2));
                if (!gateway.isEmpty()) {
                    return Optional.of(marker + " names the gateway '" + gateway + "'");
                }
            }
            if (queue.isLast(rows)) {
                return Optional.empty();
            }
        }
    }

    private String gatewayOf(String[] names) throws IOException {
        Placement container = environment.cluster().placeContainer(names[0], names[names.length - 1]);
        try (Response answer = new ListingReader(nodes).poll(container, Request.of("HEAD", container.path()))) {
            if (!answer.isSuccess() && answer.status() != 404) {
                throw new IOException(container.path() + " gave " + Statuses.line(answer.status()));
            }
            return answer.headers().get(OffsiteRegistry.SETTING, "");
        }
    }
}
