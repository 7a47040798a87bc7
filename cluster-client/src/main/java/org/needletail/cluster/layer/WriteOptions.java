package org.needletail.cluster.layer;

import java.time.Instant;
import java.util.EnumSet;
import java.util.Set;
import java.util.stream.Collectors;
import org.needletail.common.Timestamp;

/**
 * When a write is made, and how.
 *
 * @param timestamp of two writes, the one with the later wins
 * @param time by the writer's clock. The timestamp is later if it had to be moved past another write's.
 */
public record WriteOptions(Timestamp timestamp, Instant time, Precondition precondition, Set<WriteOption> options) {
    public static WriteOptions at(Timestamp timestamp, WriteOption... options) {
        return new WriteOptions(timestamp, timestamp.toInstant(), Precondition.NONE, Set.of(options));
    }

    public boolean has(WriteOption option) {
        return options.contains(option);
    }

    public WriteOptions with(WriteOption option) {
        return withIf(true, option);
    }

    public WriteOptions withIf(boolean wanted, WriteOption option) {
        if (!wanted) {
            return this;
        }
        Set<WriteOption> more = EnumSet.of(option);
        more.addAll(options);
        return new WriteOptions(timestamp, time, precondition, more);
    }

    public WriteOptions without(WriteOption option) {
        return new WriteOptions(
                timestamp,
                time,
                precondition,
                options.stream().filter(other -> other != option).collect(Collectors.toSet()));
    }

    public WriteOptions onlyIf(Precondition condition) {
        return new WriteOptions(timestamp, time, condition, options);
    }

    public WriteOptions restamped(Timestamp later) {
        return new WriteOptions(later, time, precondition, options);
    }
}
