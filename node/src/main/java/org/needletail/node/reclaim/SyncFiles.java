package org.needletail.node.reclaim;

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
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;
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

    /** {@code empty} says that the device has no such data folder. */
    record Read(SyncState state, boolean empty, long millis) {}

    SyncFiles(InstantSource clock) {
        this.clock = clock;
    }

    /** Cheap enough for each request. */
    Read recent(Key key) {
        Read known = latest.get(key);
        if (known != null && Math.abs(clock.millis() - known.millis) < TRUSTED_MILLIS) {
            return known;
        }
        try {
            return read(key);
        } catch (IOException e) {
            LOG.warn("Cannot read {}: {}", key.file(), e.toString());
            return known == null ? remember(key, SyncState.NONE, false) : remember(key, known.state, known.empty);
        }
    }

    /** A damaged file counts as none, which keeps tombstones until the device has synced again. */
    Read read(Key key) throws IOException {
        return key.disk.callBriefly(() -> {
            // In this order, since the file is written before the folder is made.
            boolean empty = Files.notExists(key.disk.root().resolve(key.folder));
            try {
                return remember(
                        key,
                        Json.read(Files.readAllBytes(key.file()), SyncState.class)
                                .orElse(SyncState.NONE),
                        empty);
            } catch (NoSuchFileException never) {
                return remember(key, SyncState.NONE, empty);
            }
        });
    }

    void change(Key key, UnaryOperator<SyncState> change) throws IOException {
        Read before = read(key);
        SyncState after = change.apply(before.state);
        if (!after.equals(before.state)) {
            Path root = key.disk.root();
            key.disk.run(() -> DurableFiles.write(root, root.resolve(FOLDER), key.file(), Json.write(after)));
            remember(key, after, before.empty);
        }
    }

    List<Key> keysOn(Disk disk) throws IOException {
        return disk.callOrGiveUp(() -> Folders.list(disk.root().resolve(FOLDER))).stream()
                .filter(name -> name.endsWith(ENDING))
                .sorted()
                .map(name -> new Key(disk, name.substring(0, name.length() - ENDING.length())))
                .toList();
    }

    private Read remember(Key key, SyncState state, boolean empty) {
        var read = new Read(state, empty, clock.millis());
        latest.put(key, read);
        return read;
    }
}
