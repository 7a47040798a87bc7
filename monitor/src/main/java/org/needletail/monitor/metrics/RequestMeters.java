package org.needletail.monitor.metrics;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.distribution.HistogramSnapshot;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;

/** A server's requests since it started. */
public final class RequestMeters {
    /** The upper bound of each bucket of latencies. One more holds the rest. */
    static final List<Duration> BOUNDS = LongStream.of(
                    250,
                    500,
                    1_000,
                    2_500,
                    5_000,
                    10_000,
                    25_000,
                    50_000,
                    100_000,
                    250_000,
                    500_000,
                    1_000_000,
                    2_500_000,
                    10_000_000,
                    60_000_000)
            .mapToObj(micros -> Duration.of(micros, ChronoUnit.MICROS))
            .toList();

    /** A client may invent any method, and must not be able to invent a series. */
    private static final List<String> METHODS = List.of("GET", "HEAD", "PUT", "POST", "DELETE", "other");

    private static final List<String> CLASSES = List.of("2xx", "3xx", "4xx", "5xx");

    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private final List<OfMethod> meters = METHODS.stream().map(this::register).toList();

    private final Map<String, List<Counter>> byS3Operation = new ConcurrentHashMap<>();

    private record OfMethod(Timer latency, List<Counter> byClass) {}

    private OfMethod register(String method) {
        return new OfMethod(
                Timer.builder(Scrape.PREFIX + "request")
                        .description("From a request's head to the head of its answer")
                        .tag("method", method)
                        .serviceLevelObjectives(BOUNDS.toArray(Duration[]::new))
                        .register(registry),
                CLASSES.stream()
                        .map(status -> counter("requests", "Requests answered", "method", method, "status", status))
                        .toList());
    }

    Counter counter(String name, String help, String... labels) {
        return Counter.builder(Scrape.PREFIX + name)
                .description(help)
                .tags(labels)
                .register(registry);
    }

    public void add(String method, int status, long nanos) {
        int known = METHODS.indexOf(method);
        OfMethod of = known < 0 ? meters.getLast() : meters.get(known);
        of.latency.record(nanos, TimeUnit.NANOSECONDS);
        of.byClass.get(classOf(status)).increment();
    }

    /** The operation is one of a fixed set of names. */
    void addS3(String operation, int status) {
        byS3Operation
                .computeIfAbsent(
                        operation,
                        _ -> CLASSES.stream()
                                .map(each -> counter(
                                        "s3_requests", "S3 requests answered", "operation", operation, "status", each))
                                .toList())
                .get(classOf(status))
                .increment();
    }

    private static int classOf(int status) {
        return Math.clamp(status / 100 - 2, 0, CLASSES.size() - 1);
    }

    long serverErrors() {
        return meters.stream()
                .mapToLong(of -> (long) of.byClass.getLast().count())
                .sum();
    }

    /** How many requests fell into each bucket. */
    long[] buckets() {
        long[] buckets = new long[BOUNDS.size() + 1];
        for (OfMethod of : meters) {
            HistogramSnapshot snapshot = of.latency.takeSnapshot();
            long below = 0;
            for (int i = 0; i < buckets.length; i++) {
                // The buckets are read one after another, while requests go on being counted.
                long upToHere = Math.max(
                        below, i < BOUNDS.size() ? (long) snapshot.histogramCounts()[i].count() : snapshot.count());
                buckets[i] += upToHere - below;
                below = upToHere;
            }
        }
        return buckets;
    }

    String scrape() {
        return registry.scrape();
    }
}
