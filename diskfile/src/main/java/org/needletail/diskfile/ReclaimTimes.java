package org.needletail.diskfile;

import java.time.Duration;
import java.util.Comparator;
import java.util.stream.Stream;
import org.needletail.common.conf.ConfFile;

/** How long tombstones are kept at the least, and how long an archive may wait for its commit. */
public record ReclaimTimes(Duration reclaimAge, Duration commitWindow) {
    public static ReclaimTimes from(ConfFile conf) {
        return new ReclaimTimes(longest(conf, "reclaim_age", 604_800), longest(conf, "commit_window", 60));
    }

    /** Where the server and its daemons are given different times, the longest counts, though it be a default. */
    private static Duration longest(ConfFile conf, String key, int fallback) {
        return Stream.of("app:object-server", "object-replicator", "object-reconstructor")
                .map(conf::section)
                .map(section -> section.seconds(key, fallback))
                .max(Comparator.naturalOrder())
                .orElseThrow();
    }
}
