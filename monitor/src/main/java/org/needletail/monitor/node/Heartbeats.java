package org.needletail.monitor.node;

import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** What proxies have told a storage server of themselves. No ring names them, so this is how they are found. */
public final class Heartbeats {
    static final String ROUTE = NodeReport.ROUTE + "/heartbeat";

    private static final Duration KEEP = Duration.ofMinutes(10);
    private static final int MAX_PROXIES = 1000;

    private final InstantSource clock;
    private final Map<String, Received> latest = new TreeMap<>();

    /**
     * What a proxy says.
     *
     * @param name its host's name and its port
     * @param time by its clock, in seconds since the epoch
     * @param files as in a {@link NodeReport}
     */
    public record Beat(
            String name, double time, Map<String, String> files, List<String> unloaded, List<OffsiteCopy> offsite) {}

    /**
     * A proxy's latest beat.
     *
     * @param age in seconds
     * @param clockOffset how many seconds its clock was ahead of this server's
     */
    public record Heard(Beat beat, double age, double clockOffset) {}

    private record Received(Beat beat, double at) {}

    Heartbeats(InstantSource clock) {
        this.clock = clock;
    }

    synchronized void add(Beat beat) {
        if (heard().size() < MAX_PROXIES || latest.containsKey(beat.name)) {
            latest.put(beat.name, new Received(beat, clock.millis() / 1e3));
        }
    }

    synchronized List<Heard> heard() {
        double now = clock.millis() / 1e3;
        latest.values().removeIf(received -> Math.abs(now - received.at) > KEEP.toSeconds());
        return latest.values().stream()
                .map(received ->
                        new Heard(received.beat, Math.abs(now - received.at), received.beat.time - received.at))
                .toList();
    }
}
