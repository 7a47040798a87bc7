package org.needletail.cluster;

import java.time.InstantSource;
import org.needletail.transport.HttpClient;

/** What the servers and daemons of one process share. {@code http} calls nodes: over TLS, if the cluster has it. */
public record Environment(Cluster cluster, HttpClient http, InstantSource clock) {
    public Environment {
        http = cluster.nodeTls().map(http::over).orElse(http);
    }
}
