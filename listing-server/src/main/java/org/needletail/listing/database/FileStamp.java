package org.needletail.listing.database;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Tells one state of one file from another, without opening it. */
public record FileStamp(Object inode, Instant modified, long size) {
    private static final Duration FINE_TICK = Duration.ofMillis(50);
    private static final Duration COARSE_TICK = Duration.ofSeconds(2);

    /** Null if there is no such file. */
    static @Nullable FileStamp of(Path file) throws IOException {
        try {
            BasicFileAttributes now = Files.readAttributes(file, BasicFileAttributes.class);
            return new FileStamp(
                    Objects.requireNonNullElse(now.fileKey(), file),
                    now.lastModifiedTime().toInstant(),
                    now.size());
        } catch (NoSuchFileException absent) {
            return null;
        }
    }

    boolean isSameFile(@Nullable FileStamp other) {
        return other != null && inode.equals(other.inode);
    }

    /** Whether any later write is sure to change the stamp. File times move in ticks of the system's own clock. */
    boolean isSettled() {
        return modified.plus(modified.toEpochMilli() % 1000 == 0 ? COARSE_TICK : FINE_TICK)
                .isBefore(InstantSource.system().instant());
    }
}
