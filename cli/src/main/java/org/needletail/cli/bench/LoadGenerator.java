package org.needletail.cli.bench;

import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongConsumer;
import java.util.function.LongPredicate;
import java.util.stream.IntStream;
import org.HdrHistogram.ConcurrentHistogram;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;
import org.needletail.node.tasks.TaskGroup;

/** Runs numbered operations from several clients at once, and times each. The first failure ends it. */
final class LoadGenerator {
    private LoadGenerator() {}

    /** What a run measured. Latencies are in nanoseconds. */
    record Result(Histogram latencies, double seconds) {
        long count() {
            return latencies.getTotalCount();
        }
    }

    /** Runs the numbers from 0 in turn, for as long as {@code wanted} says so. */
    static Result run(int clients, LongPredicate wanted, LongConsumer operation) {
        var latencies = new ConcurrentHistogram(3);
        var next = new AtomicLong();
        var failure = new AtomicReference<@Nullable RuntimeException>();
        long start = System.nanoTime();
        var _ = TaskGroup.map(IntStream.range(0, clients).boxed().toList(), clients, client -> {
            try {
                for (long number = claim(next, wanted);
                        number >= 0 && failure.get() == null;
                        number = claim(next, wanted)) {
                    long began = System.nanoTime();
                    operation.accept(number);
                    latencies.recordValue(System.nanoTime() - began);
                }
            } catch (RuntimeException e) {
                failure.compareAndSet(null, e);
            } catch (Error e) {
                failure.compareAndSet(null, new IllegalStateException(e));
            }
            return client;
        });
        RuntimeException first = failure.get();
        if (first != null) {
            throw first;
        }
        return new Result(latencies, (System.nanoTime() - start) / 1e9);
    }

    /** Negative once no more are wanted. No number is skipped. */
    private static long claim(AtomicLong next, LongPredicate wanted) {
        while (true) {
            long number = next.get();
            if (!wanted.test(number)) {
                return -1;
            }
            if (next.compareAndSet(number, number + 1)) {
                return number;
            }
        }
    }
}
