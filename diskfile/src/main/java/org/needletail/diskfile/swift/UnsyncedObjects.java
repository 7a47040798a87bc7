package org.needletail.diskfile.swift;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.needletail.node.disk.Disk;

/** The objects whose files can be seen, though the write that put them there may never have synced them. */
final class UnsyncedObjects {
    /** Linux has written back what a killed process left well within this. */
    private static final Duration WRITEBACK = Duration.ofMinutes(2);

    private final Instant startedAt = InstantSource.system().instant();
    private final long startNanos = System.nanoTime();

    /** Each with a token for its latest failure. */
    private final Map<ObjectFolder, Object> failed = new ConcurrentHashMap<>();

    /** For the part of a write from when its file may be in place. */
    void change(ObjectFolder folder, Disk.Action change) throws IOException {
        try {
            change.run();
        } catch (IOException e) {
            failed.put(folder, new Object());
            throw e;
        }
    }

    void sync(ObjectFolder folder, Disk.Action sync) throws IOException {
        Object failure = failed.get(folder);
        sync.run();
        if (failure != null) {
            failed.remove(folder, failure);
        }
    }

    boolean includes(ObjectFolder folder) throws IOException {
        return (!failed.isEmpty() && failed.containsKey(folder))
                || (System.nanoTime() - startNanos < WRITEBACK.toNanos()
                        && folder.disk().callBriefly(() -> changedJustBeforeStart(folder)));
    }

    private boolean changedJustBeforeStart(ObjectFolder folder) {
        Instant changed = Instant.ofEpochMilli(folder.path().toFile().lastModified());
        return !changed.isAfter(startedAt) && changed.isAfter(startedAt.minus(WRITEBACK));
    }
}
