package org.needletail.monitor.metrics;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.function.Consumer;
import org.needletail.common.Text;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Buffers;

/**
 * One answer to Prometheus. Each has a registry of its own, so a device that has left the ring leaves no series behind.
 */
public final class Scrape {
    public static final String PATH = "/metrics";

    static final String PREFIX = "needletail_";

    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);

    private final StringBuilder counted = new StringBuilder();

    private Scrape() {}

    /** The process's own figures, and those that {@code contents} adds. */
    public static Response answer(Consumer<Scrape> contents) {
        var scrape = new Scrape();
        try {
            new JvmMemoryMetrics().bindTo(scrape.registry);
            new FileDescriptorMetrics().bindTo(scrape.registry);
            new ProcessorMetrics().bindTo(scrape.registry);
            new UptimeMetrics().bindTo(scrape.registry);
            scrape.gauge("buffer_bytes", "Direct memory that requests hold now", (double) Buffers.bytesInUse());
            contents.accept(scrape);
            return Response.of(
                    200,
                    "text/plain; version=0.0.4; charset=utf-8",
                    Text.encode(scrape.registry.scrape() + scrape.counted));
        } finally {
            scrape.registry.close();
        }
    }

    /** {@code labels} are names and values in turn. */
    public void gauge(String name, String help, double value, String... labels) {
        Gauge.builder(PREFIX + name, () -> value).description(help).tags(labels).register(registry);
    }

    public void flag(String name, String help, boolean value, String... labels) {
        gauge(name, help, value ? 1 : 0, labels);
    }

    public void requests(RequestMeters meters) {
        counted.append(meters.scrape());
    }
}
