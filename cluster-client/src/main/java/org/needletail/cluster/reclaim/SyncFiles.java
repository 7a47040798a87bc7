package org.needletail.cluster.reclaim;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;
import org.needletail.common.Json;
import org.needletail.common.disk.Disk;
import org.needletail.common.disk.DurableFiles;
import org.needletail.common.disk.Folders;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps each {@link SyncState} in {@code DEVICE/repair/FOLDER.json}, so that it travels with the disk. */
final class SyncFiles {
    private static final Logger LOG = LoggerFactory.getLogger(SyncFiles.class);
    private static final String FOLDER = "repair";
    private static final String ENDING = ".json";

    /** Another disk may be mounted in a device's place at any time, but not within this. */
    private static final long TRUSTED_MILLIS = 1000;

    private final InstantSource clock;
    private final Map<Key, Read> latest = new ConcurrentHashMap<>();

    record Key(Disk disk, String folder) {
        private Path file() {
            return disk.root().resolve(FOLDER).resolve(folder + ENDING);
        }
    }

    private record Read(SyncState state, long millis) {}

    SyncFiles(InstantSource clock) {
        this.clock = clock;
    }

    /** Cheap enough for each request. */
    SyncState recent(Key key) {
        Read known = latest.get(key);
        if (known != null && Math.abs(clock.millis() - known.millis) < TRUSTED_MILLIS) {
            return known.state;
        }
        try {
            return read(key);
        } catch (IOException e) {
            LOG.warn("Cannot read {}: {}", key.file(), e.toString());
            return remember(key, known == null ? SyncState.NONE : known.state);
        }
    }

    /** A damaged file counts as none, which keeps tombstones until the device has synced again. */
    SyncState read(Key key) throws IOException {
        return remember(key, key.disk.callBriefly(() -> {
            try {
                return Json.read(Files.readAllBytes(key.file()), SyncState.class)
                        .orElse(SyncState.NONE);
            } catch (NoSuchFileException never) {
                return SyncState.NONE;
            }
        }));
    }

    void change(Key key, UnaryOperator<SyncState> change) throws IOException {
        SyncState before = read(key);
        SyncState after = change.apply(before);
        if (!after.equals(before)) {
            Path root = key.disk.root();
            key.disk.run(() -> DurableFiles.write(root, root.resolve(FOLDER), key.file(), Json.write(after)));
            remember(key, after);
        }
    }

    List<Key> keysOn(Disk disk) throws IOException {
        return disk.callOrGiveUp(() -> Folders.list(disk.root().resolve(FOLDER))).stream()
                .filter(name -> name.endsWith(ENDING))
                .sorted()
                .map(name -> new Key(disk, name.substring(0, name.length() - ENDING.length())))
                .toList();
    }

    private SyncState remember(Key key, SyncState state) {
        latest.put(key, new Read(state, clock.millis()));
        return state;
    }
}
