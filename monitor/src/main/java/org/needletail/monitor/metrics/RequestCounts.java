package org.needletail.monitor.metrics;

import java.util.List;
import java.util.function.ToLongFunction;

/** A server's requests since it started. Counting one allocates nothing and takes no lock. */
public final class RequestCounts {
    /** A client may invent any method, and must not be able to invent a series. */
    static final List<String> METHODS = List.of("GET", "HEAD", "PUT", "POST", "DELETE", "other");

    private final Tally[] tallies = new Tally[METHODS.size()];

    public RequestCounts() {
        for (int i = 0; i < tallies.length; i++) {
            tallies[i] = new Tally();
        }
    }

    public void add(String method, int status, long nanos) {
        of(method).add(status, nanos / 1000);
    }

    Tally of(String method) {
        int known = METHODS.indexOf(method);
        return tallies[known < 0 ? tallies.length - 1 : known];
    }

    long sum(ToLongFunction<Tally> part) {
        long sum = 0;
        for (Tally tally : tallies) {
            sum += part.applyAsLong(tally);
        }
        return sum;
    }
}
