package org.needletail.cluster;

import java.time.InstantSource;
import org.needletail.transport.HttpClient;

/** What the servers and daemons of one process share. */
public record Environment(Cluster cluster, HttpClient http, InstantSource clock) {}
