package org.needletail.cluster.layer;

import java.time.Instant;
import java.util.EnumSet;
import java.util.Set;
import org.needletail.common.Timestamp;

/** When a write is made, and how. Of two writes, the one with the later timestamp wins. */
public record WriteOptions(Timestamp timestamp, Precondition precondition, Set<WriteOption> options) {
    public static WriteOptions at(Timestamp timestamp, WriteOption... options) {
        return new WriteOptions(timestamp, Precondition.NONE, Set.of(options));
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
        return new WriteOptions(timestamp, precondition, more);
    }

    public WriteOptions onlyIf(Precondition condition) {
        return new WriteOptions(timestamp, condition, options);
    }

    public Instant time() {
        return timestamp.toInstant();
    }
}
