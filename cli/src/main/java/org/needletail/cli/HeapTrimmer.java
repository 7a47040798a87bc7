package org.needletail.cli;

import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.time.Duration;

/**
 * Java's serial collector lets the old generation grow to its limit, gigabytes by default, before it collects that. What
 * each pass of repair leaves there would stay in memory until then.
 */
final class HeapTrimmer {
    private static final Duration EVERY = Duration.ofSeconds(5);
    private static final long LEAST = 48 << 20;

    private HeapTrimmer() {}

    /** It does nothing under another collector. */
    static void start() {
        Thread.ofVirtual().name("heap").start(() -> {
            try {
                Thread.sleep(EVERY);
                for (MemoryPoolMXBean pool : ManagementFactory.getMemoryPoolMXBeans()) {
                    if (pool.getName().equals("Tenured Gen")) {
                        trim(pool);
                    }
                }
            } catch (InterruptedException stopping) {
                Thread.currentThread().interrupt();
            }
        });
    }

    private static void trim(MemoryPoolMXBean old) throws InterruptedException {
        while (true) {
            if (old.getUsage().getUsed()
                    > Math.max(LEAST, 2 * old.getCollectionUsage().getUsed())) {
                System.gc();
            }
            Thread.sleep(EVERY);
        }
    }
}
