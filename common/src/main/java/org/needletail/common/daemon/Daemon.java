package org.needletail.common.daemon;

import java.io.IOException;
import java.time.Duration;

/**
 * One kind of background work on one node.
 *
 * @param name Swift's name for it, such as {@code object-replicator}
 * @param interval the rest between the end of one pass and the start of the next
 */
public record Daemon(String name, Duration interval, Pass pass) {
    /** Goes over everything once. It logs and skips what it cannot handle, and ends early when interrupted. */
    @FunctionalInterface
    public interface Pass {
        void run() throws IOException, InterruptedException;
    }
}
