package org.needletail.monitor.node;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.common.Json;
import org.needletail.monitor.JsonDocuments;
import org.needletail.node.daemon.Daemon;
import org.needletail.transport.Endpoint;
import org.needletail.transport.HttpClient;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Tells a few storage servers, again and again, how a proxy stands. See {@link Heartbeats}. */
public final class ProxyHeartbeat {
    public static final Duration INTERVAL = Duration.ofSeconds(10);

    /** After this long, what a proxy said last no longer counts. */
    public static final Duration SILENCE = INTERVAL.multipliedBy(3);

    private static final HttpClient.Timeouts TIMEOUTS =
            new HttpClient.Timeouts(Duration.ofSeconds(1), Duration.ofSeconds(2));
    private static final int LISTENERS = 3;

    private final Path conf;
    private final int port;
    private final Environment environment;
    private final SharedFiles files;
    private final Set<Endpoint> listeners = new HashSet<>();

    public ProxyHeartbeat(Path conf, int port, Environment environment) {
        this.conf = conf;
        this.port = port;
        this.environment = environment;
        files = new SharedFiles(environment.cluster());
    }

    public Daemon daemon() {
        return new Daemon("proxy-heartbeat", INTERVAL, this::beat);
    }

    /** It keeps to the servers that listen. In place of those that are down, or are Swift's, it tries others. */
    private void beat() throws IOException {
        Cluster cluster = environment.cluster();
        List<Endpoint> others = Stream.of(
                        cluster.accountRing(),
                        cluster.containerRing(),
                        cluster.objectRing(cluster.conf().policies().defaultPolicy()))
                .flatMap(ring -> ring.devices().stream())
                .map(device -> new Endpoint(device.ip(), device.port()))
                .distinct()
                .collect(Collectors.toCollection(ArrayList::new));
        listeners.retainAll(Set.copyOf(others));
        others.removeAll(listeners);
        Collections.shuffle(others);
        others.stream().limit(LISTENERS - listeners.size()).forEach(listeners::add);

        String name = Files.readString(Path.of("/proc/sys/kernel/hostname")).strip() + ":" + port;
        List<String> unloaded = files.unloaded();
        Map<String, String> md5s = files.md5s();
        List<OffsiteCopy> offsite =
                OffsiteCopy.onThisHost(conf, files.folder(), environment.clock().instant());
        listeners.removeIf(server ->
                !tell(server, new Heartbeats.Beat(name, environment.clock().millis() / 1e3, md5s, unloaded, offsite)));
    }

    private boolean tell(Endpoint server, Heartbeats.Beat beat) {
        Request request =
                Request.of("POST", "/recon/" + Heartbeats.ROUTE).withBody(Json.write(JsonDocuments.tree(beat)));
        try (Response answer = environment.http().send(server, request, TIMEOUTS)) {
            return answer.status() == 204;
        } catch (IOException silent) {
            return false;
        }
    }
}
