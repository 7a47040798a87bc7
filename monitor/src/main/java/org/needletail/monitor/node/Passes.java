package org.needletail.monitor.node;

import java.io.IOException;
import java.time.InstantSource;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.needletail.common.daemon.Daemon;

/** Remembers how each daemon's latest pass went. */
public final class Passes {
    private final InstantSource clock;
    private final Map<String, Pass> latest = new ConcurrentHashMap<>();

    /**
     * One pass.
     *
     * @param endedAt in seconds since the epoch
     * @param failure null if it ran to its end
     */
    public record Pass(
            double endedAt, double seconds, @Nullable String failure) {}

    Passes(InstantSource clock) {
        this.clock = clock;
    }

    Daemon watching(Daemon daemon) {
        return new Daemon(daemon.name(), daemon.interval(), () -> {
            long start = System.nanoTime();
            try {
                daemon.pass().run();
                note(daemon, start, null);
            } catch (IOException | RuntimeException e) {
                note(daemon, start, Objects.toString(e.getMessage(), e.toString()));
                throw e;
            }
        });
    }

    private void note(Daemon daemon, long start, @Nullable String failure) {
        latest.put(daemon.name(), new Pass(clock.millis() / 1e3, (System.nanoTime() - start) / 1e9, failure));
    }

    Map<String, Pass> latest() {
        return new TreeMap<>(latest);
    }
}
