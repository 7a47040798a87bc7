package org.needletail.common;

import java.time.Instant;
import java.util.HexFormat;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;

/** The id that ties together the log lines of one client request, on every thread and node that works for it. */
public final class Transaction {
    private static final String KEY = "txn";

    private Transaction() {}

    public static String newId(Instant now) {
        var random = ThreadLocalRandom.current();
        var hex = HexFormat.of();
        return "tx" + hex.toHexDigits(random.nextLong()) + hex.toHexDigits(random.nextLong(), 5) + '-'
                + hex.toHexDigits(now.getEpochSecond(), 10);
    }

    public static @Nullable String currentId() {
        return MDC.get(KEY);
    }

    /** Sets this thread's id, or clears it. */
    public static void enter(@Nullable String id) {
        if (id == null) {
            MDC.remove(KEY);
        } else {
            MDC.put(KEY, id);
        }
    }

    /** The task, carrying this thread's id to whichever thread runs it. */
    public static Runnable carry(Runnable task) {
        String id = currentId();
        return () -> {
            enter(id);
            try {
                task.run();
            } finally {
                enter(null);
            }
        };
    }

    /** Runs part of the current request on a virtual thread of its own. */
    public static void fork(Runnable task) {
        Thread.startVirtualThread(carry(task));
    }
}
