package org.needletail.object.diskfile;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.needletail.common.conf.Policy;
import org.needletail.common.disk.Disk;
import org.needletail.common.disk.DurableFiles;
import org.needletail.common.disk.Flock;
import org.needletail.common.disk.Folders;

/**
 * One partition of one policy on one device. Its methods block, and belong on the disk's threads.
 *
 * @param onQuarantine hears of each object that has lost a file to quarantine, and must not block
 */
public record Partition(Disk disk, Policy policy, int number, Consumer<ObjectFolder> onQuarantine) {
    private static final String LOCK = ".lock";
    private static final String REPAIR_LOCK = ".lock-replication";
    private static final String INVALIDATIONS = "hashes.invalid";
    private static final String HASHES = "hashes.pkl";

    public static boolean isSuffix(String name) {
        return isHex(name, 3);
    }

    public static boolean isHash(String name) {
        return isHex(name, 32);
    }

    private static boolean isHex(String name, int length) {
        return name.length() == length && name.chars().allMatch(c -> (c >= '0' && c <= '9') || (c >= 'a' && c <= 'f'));
    }

    public Path folder() {
        return disk.root().resolve(policy.qualify("objects") + "/" + number);
    }

    /** Swift's rsync makes the partition's folder, but not the one above it, which a new disk lacks. */
    public void expectRsync() {
        var _ = DurableFiles.parent(folder()).toFile().mkdir();
    }

    public Path hashesFile() {
        return folder().resolve(HASHES);
    }

    /** The suffixes whose hashes are stale, one a line. */
    public Path marksFile() {
        return folder().resolve(INVALIDATIONS);
    }

    public Path tmpFolder() {
        return disk.root().resolve(policy.qualify("tmp"));
    }

    /** The folder of the object with this hash, which need not exist. */
    public ObjectFolder object(String hash) {
        return new ObjectFolder(this, hash);
    }

    /** The suffixes that have a folder, in order. Strays are quarantined. */
    public List<String> suffixes() throws IOException {
        List<String> suffixes = new ArrayList<>();
        for (Path entry : Folders.entries(folder())) {
            String name = Folders.nameOf(entry);
            if (isSuffix(name)) {
                suffixes.add(name);
            } else if (!isBookkeeping(name)) {
                Quarantine.stray(disk, policy, entry);
            }
        }
        Collections.sort(suffixes);
        return suffixes;
    }

    /** The objects of a suffix, in order of hash. Strays are quarantined. */
    public List<ObjectFolder> objectsIn(String suffix) throws IOException {
        Path folder = folder().resolve(suffix);
        List<ObjectFolder> objects = new ArrayList<>();
        try {
            for (Path entry : new TreeSet<>(Folders.entries(folder))) {
                String name = Folders.nameOf(entry);
                if (isHash(name) && name.endsWith(suffix)) {
                    objects.add(object(name));
                } else {
                    Quarantine.stray(disk, policy, entry);
                }
            }
        } catch (NotDirectoryException e) {
            Quarantine.stray(disk, policy, folder);
        }
        return objects;
    }

    /** Marks a suffix's hash as stale. */
    public void invalidate(String suffix) throws IOException {
        change(suffix, () -> {});
    }

    /**
     * Makes a change within a suffix, and marks the suffix's hash as stale. The mark is synced first, so that no crash
     * keeps the change without it. Whoever collects the marks takes the lock exclusively, and so never comes between.
     */
    void change(String suffix, Disk.Action change) throws IOException {
        try (Flock _ = Flock.take(folder().resolve(LOCK), Flock.SHARED).orElseThrow()) {
            mark(suffix);
            change.run();
        }
    }

    /** The caller holds the lock. */
    private void mark(String suffix) throws IOException {
        try (FileChannel marks = FileChannel.open(marksFile(), StandardOpenOption.CREATE, StandardOpenOption.APPEND)) {
            if (marks.size() == 0) {
                DurableFiles.sync(folder());
            }
            DurableFiles.writeFully(marks, ByteBuffer.wrap((suffix + "\n").getBytes(US_ASCII)));
            marks.force(false);
        }
    }

    /** A full disk has no room for a mark, but must still be emptied. The caller holds {@link #lockOutChanges}. */
    void markRemoval(String suffix) throws IOException {
        try {
            mark(suffix);
        } catch (IOException noRoom) {
            forgetHashes();
        }
    }

    /** Makes every suffix's hash stale, for good. The caller holds {@link #lockOutChanges}. */
    public void forgetHashes() throws IOException {
        Files.deleteIfExists(hashesFile());
        DurableFiles.sync(folder());
    }

    /** Waits for the changes under way, and holds off all others, the holder's own too. */
    public Flock lockOutChanges() throws IOException {
        return Flock.take(folder().resolve(LOCK), Flock.EXCLUSIVE).orElseThrow();
    }

    /**
     * Held by whoever receives into this partition or hands it over, so that two nodes cannot each remove a copy because
     * the other has it. Empty if it is taken.
     */
    public Optional<Flock> tryLockForRepair() throws IOException {
        return Flock.take(folder().resolve(REPAIR_LOCK), Flock.EXCLUSIVE | Flock.NO_WAIT);
    }

    /** Removes the partition if only bookkeeping is left. The caller holds {@link #tryLockForRepair}. */
    public void removeIfEmpty() throws IOException {
        try (Flock _ = lockOutChanges()) {
            List<Path> files = new ArrayList<>(Folders.entries(folder()));
            if (files.stream().map(Folders::nameOf).allMatch(Partition::isBookkeeping)) {
                // Once the lock's file is gone a writer can make a new one, and then the rest is the writer's.
                files.sort(Comparator.comparing(file -> file.endsWith(LOCK)));
                for (Path file : files) {
                    Files.deleteIfExists(file);
                }
                Folders.removeIfEmpty(folder());
            }
        }
    }

    /** Swift writes its hashes by way of a {@code .tmp} file beside them. */
    private static boolean isBookkeeping(String name) {
        return name.equals(HASHES) || name.equals(INVALIDATIONS) || name.startsWith(LOCK) || name.endsWith(".tmp");
    }

    @Override
    public String toString() {
        return folder().toString();
    }
}
