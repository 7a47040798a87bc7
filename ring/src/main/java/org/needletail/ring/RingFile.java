package org.needletail.ring;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.time.InstantSource;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.ConfigException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The latest good ring in a file that operators replace while servers run. Safe for any number of threads. */
public final class RingFile {
    private static final Logger LOG = LoggerFactory.getLogger(RingFile.class);
    private static final long LOOK_MILLIS = 1_000;
    /** A refused file is read again now and then, in case the fault was not the file's own. */
    private static final long RETRY_MILLIS = 30_000;

    private final Path file;
    private final InstantSource clock;
    private final Consumer<Ring> check;
    private final ReentrantLock looking = new ReentrantLock();

    private volatile Ring ring;
    private volatile long lookedAt;
    private Stamp seen;
    private boolean refused;
    private long readAt;

    /**
     * Loads the ring.
     *
     * @param check throws {@link ConfigException} for a ring that does not fit its use
     * @throws ConfigException if this first ring cannot be read, or fails the check
     */
    public RingFile(Path file, InstantSource clock, Consumer<Ring> check) {
        this.file = file;
        this.clock = clock;
        this.check = check;
        lookedAt = clock.millis();
        seen = Stamp.of(file);
        ring = load();
    }

    /** Once a second, one caller looks at the file and loads it if it changed. The others do not wait. */
    public Ring current() {
        long now = clock.millis();
        // The distance, not the difference: the clock may be set back.
        if (Math.abs(now - lookedAt) >= LOOK_MILLIS && looking.tryLock()) {
            try {
                lookedAt = now;
                look(now);
            } finally {
                looking.unlock();
            }
        }
        return ring;
    }

    private void look(long now) {
        // Stamped before it is read, so a file that changes meanwhile is read again.
        Stamp stamp = Stamp.of(file);
        boolean changed = !stamp.equals(seen);
        if (!changed && !(refused && Math.abs(now - readAt) >= RETRY_MILLIS)) {
            return;
        }
        seen = stamp;
        readAt = now;
        try {
            ring = load();
            refused = false;
            LOG.info("Loaded the new ring {}", file);
        } catch (ConfigException e) {
            refused = true;
            if (changed) {
                LOG.error("Keeping the old ring in place of {}: {}", file.getFileName(), e.getMessage());
            }
        }
    }

    private Ring load() {
        Ring loaded = Ring.read(file);
        check.accept(loaded);
        return loaded;
    }

    private record Stamp(@Nullable Object inode, @Nullable FileTime modified, long size) {
        static Stamp of(Path file) {
            try {
                BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
                return new Stamp(attributes.fileKey(), attributes.lastModifiedTime(), attributes.size());
            } catch (IOException e) {
                // Reading the ring will say what is wrong.
                return new Stamp(null, null, -1);
            }
        }
    }
}
