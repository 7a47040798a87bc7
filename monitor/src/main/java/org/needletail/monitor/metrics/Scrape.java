package org.needletail.monitor.metrics;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.prometheus.metrics.model.registry.Collector;
import io.prometheus.metrics.model.snapshots.ClassicHistogramBuckets;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot.HistogramDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.needletail.common.Text;
import org.needletail.transport.Buffers;
import org.needletail.transport.Response;

/**
 * One answer to Prometheus. Each has a registry of its own, so a process that is never scraped loads no Micrometer, and
 * a device that has left the ring leaves no series behind.
 */
public final class Scrape {
    public static final String PATH = "/metrics";

    private static final String PREFIX = "needletail_";

    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);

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
            return Response.of(200, "text/plain; version=0.0.4; charset=utf-8", Text.encode(scrape.registry.scrape()));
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

    void counter(String name, String help, long value, String... labels) {
        Counter.builder(PREFIX + name)
                .description(help)
                .tags(labels)
                .register(registry)
                .increment((double) value);
    }

    public void requests(RequestCounts counts) {
        var times = HistogramSnapshot.builder()
                .name(PREFIX + "request_seconds")
                .help("From a request's head to the head of its answer");
        for (String method : RequestCounts.METHODS) {
            Tally tally = counts.of(method);
            for (int first = Tally.LOWEST_CLASS; first <= Tally.HIGHEST_CLASS; first++) {
                counter(
                        "requests",
                        "Requests answered",
                        tally.inClass(first),
                        "method",
                        method,
                        "status",
                        first + "xx");
            }
            times.dataPoint(HistogramDataPointSnapshot.builder()
                    .labels(Labels.of("method", method))
                    .classicHistogramBuckets(ClassicHistogramBuckets.of(
                            IntStream.range(0, Tally.BUCKETS)
                                    .mapToDouble(Tally::boundInSeconds)
                                    .toArray(),
                            IntStream.range(0, Tally.BUCKETS)
                                    .mapToLong(tally::inBucket)
                                    .toArray()))
                    .sum(tally.seconds())
                    .build());
        }
        // Micrometer has no meter for buckets that were counted elsewhere.
        Collector histogram = times::build;
        registry.getPrometheusRegistry().register(histogram);
    }
}
