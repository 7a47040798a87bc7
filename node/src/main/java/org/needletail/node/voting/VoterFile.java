package org.needletail.node.voting;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Json;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Flock;
import org.needletail.node.disk.MediaErrors;
import org.needletail.ring.Ring;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the places in a ring that one device has caught up with, in {@code DEVICE/repair/FOLDER.voting}. A server and its
 * daemons may be different processes. Its methods belong on the disk's threads.
 */
final class VoterFile {
    private static final Logger LOG = LoggerFactory.getLogger(VoterFile.class);

    /**
     * The file's contents.
     *
     * @param epoch changes whenever the device loses something
     * @param partitions how many the ring had
     * @param assignments see {@link Ring#assignmentsOf}
     * @param holdsData whether the data folder has been there, so that its absence is a loss
     */
    record Saved(long epoch, int partitions, List<Long> assignments, boolean holdsData) {
        Saved with(List<Long> others) {
            return new Saved(epoch, partitions, others, holdsData);
        }

        Saved afterLoss(List<Long> left) {
            return new Saved(ThreadLocalRandom.current().nextLong(), partitions, left, holdsData);
        }
    }

    private final Disk disk;
    private final Path data;
    private final Path file;
    private @Nullable Object stamp;
    private @Nullable Saved saved;

    VoterFile(Disk disk, String folder) {
        this.disk = disk;
        data = disk.root().resolve(folder);
        file = disk.root().resolve("repair").resolve(folder + ".voting");
    }

    boolean holdsData() {
        return !Files.notExists(data);
    }

    /** Null for a device that has never had one. A file that is damaged, or has gone since the last look, lists nothing. */
    synchronized @Nullable Saved read() throws IOException {
        Object now = stampOfFile();
        if (!Objects.equals(now, stamp)) {
            Saved nothing = new Saved(0, 0, List.of(), false).afterLoss(List.of());
            saved = now == null ? nothing : contents().orElse(nothing);
            stamp = now;
        }
        return saved;
    }

    private Optional<Saved> contents() throws IOException {
        try {
            return Json.read(Files.readAllBytes(file), Saved.class);
        } catch (IOException e) {
            if (MediaErrors.isMediaError(e)) {
                return Optional.empty();
            }
            throw e;
        }
    }

    /** What a full or failing disk cannot keep still holds in this process. */
    synchronized Saved change(Function<@Nullable Saved, Saved> change) throws IOException {
        Saved before = read();
        Saved after = change.apply(before);
        if (after.equals(before)) {
            return after;
        }
        try (Flock _ = Flock.take(file.resolveSibling(".lock"), Flock.EXCLUSIVE).orElseThrow()) {
            after = change.apply(read());
            if (after.holdsData) {
                // Or a power cut could take the new folder back, which would pass for a loss.
                DurableFiles.sync(disk.root());
            }
            DurableFiles.write(disk.root(), DurableFiles.parent(file), file, Json.write(after));
            stamp = stampOfFile();
        } catch (IOException e) {
            LOG.warn("Cannot write {}: {}", file, e.toString());
            if (before != null && !Set.copyOf(after.assignments).containsAll(before.assignments)) {
                empty();
            }
        }
        saved = after;
        return after;
    }

    /** It takes no room, and no other process then goes on to count on what has been lost. */
    private void empty() {
        try (FileChannel emptied =
                FileChannel.open(file, StandardOpenOption.WRITE, StandardOpenOption.TRUNCATE_EXISTING)) {
            stamp = stampOfFile();
            emptied.force(true);
        } catch (IOException e) {
            LOG.warn("Cannot empty {}: {}", file, e.toString());
        }
    }

    private @Nullable Object stampOfFile() throws IOException {
        try {
            BasicFileAttributes found = Files.readAttributes(file, BasicFileAttributes.class);
            return Arrays.asList(found.fileKey(), found.lastModifiedTime(), found.size());
        } catch (NoSuchFileException never) {
            return null;
        }
    }
}
