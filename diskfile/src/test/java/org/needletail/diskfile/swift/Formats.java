package org.needletail.diskfile.swift;

import java.time.Duration;
import java.time.InstantSource;
import org.needletail.common.PathHasher;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.DiskFormat;
import org.needletail.diskfile.ObjectGuard;
import org.needletail.diskfile.ReclaimTimes;

/** A disk format for tests, with Swift's usual times. */
final class Formats {
    private static final Duration WEEK = Duration.ofDays(7);

    private Formats() {}

    static SwiftDiskFormat on(InstantSource clock) {
        return new SwiftDiskFormat(new DiskFormat.Setup(
                new PathHasher("", "test"),
                null,
                clock,
                new ReclaimTimes(WEEK, Duration.ofMinutes(1)),
                _ -> Timestamp.of(clock.instant().minus(WEEK)),
                ObjectGuard.NONE,
                _ -> {},
                _ -> {}));
    }
}
