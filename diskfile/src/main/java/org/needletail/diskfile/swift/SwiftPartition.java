package org.needletail.diskfile.swift;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.Partition;
import org.needletail.diskfile.PartitionSummary;
import org.needletail.diskfile.Quarantine;
import org.needletail.diskfile.SuffixHashes;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Flock;
import org.needletail.node.disk.Folders;

/** A partition's folder. */
public record SwiftPartition(SwiftDiskFormat format, Disk disk, Policy policy, int number) implements Partition {
    private static final String LOCK = ".lock";
    private static final String REPAIR_LOCK = ".lock-replication";
    private static final String INVALIDATIONS = "hashes.invalid";
    private static final String HASHES = "hashes.pkl";

    public Path folder() {
        return disk.root().resolve(policy.qualify("objects") + "/" + number);
    }

    Path objectFolder(String suffix, String hash) {
        return disk.root().resolve(policy.qualify("objects") + "/" + number + "/" + suffix + "/" + hash);
    }

    /** Swift's rsync makes the partition's folder, but not the one above it, which a new disk lacks. */
    @Override
    public void expectRsync() {
        DurableFiles.offerFolder(DurableFiles.parent(folder()));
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

    @Override
    public ObjectFolder object(String hash) {
        return new ObjectFolder(this, hash);
    }

    /** The suffixes that have a folder, in order. Strays are quarantined. */
    @Override
    public List<String> suffixes() throws IOException {
        List<String> suffixes = new ArrayList<>();
        for (Path entry : Folders.entries(folder())) {
            String name = Folders.nameOf(entry);
            if (Partition.isSuffix(name)) {
                suffixes.add(name);
            } else if (!isBookkeeping(name)) {
                Quarantine.stray(disk, policy, entry);
            }
        }
        Collections.sort(suffixes);
        return suffixes;
    }

    @Override
    public List<DiskFile> objectsIn(String suffix) throws IOException {
        return List.copyOf(foldersIn(suffix));
    }

    @Override
    public SuffixHashes hashes() throws IOException {
        return format.hasher.refresh(this).hashes();
    }

    @Override
    public Optional<SuffixHashes> savedHashes() throws IOException {
        try {
            return Optional.of(SuffixHashes.fromPickle(Files.readAllBytes(hashesFile())));
        } catch (NoSuchFileException e) {
            return Folders.list(folder()).isEmpty()
                    ? Optional.of(HashesFile.empty().hashes())
                    : Optional.empty();
        }
    }

    @Override
    public Map<String, List<String>> fileNamesIn(String suffix) throws IOException {
        Map<String, List<String>> files = new TreeMap<>();
        for (Path object : Folders.entries(folder().resolve(suffix))) {
            files.put(Folders.nameOf(object), Files.isDirectory(object) ? Folders.list(object) : List.of());
        }
        return files;
    }

    @Override
    public void recomputeHashes() throws IOException {
        format.hasher.recompute(this);
    }

    @Override
    public PartitionSummary summary() throws IOException {
        return format.summaries.current(this);
    }

    @Override
    public @Nullable PartitionSummary recentSummary(Duration maxAge) {
        return format.summaries.recent(this, maxAge);
    }

    @Override
    public void forgetSummary() {
        format.summaries.forget(this);
    }

    @Override
    public boolean changedWithin(Duration time) {
        return format.summaries.changedWithin(this, time);
    }

    /** In order of hash. Strays are quarantined. */
    List<ObjectFolder> foldersIn(String suffix) throws IOException {
        Path folder = folder().resolve(suffix);
        List<ObjectFolder> objects = new ArrayList<>();
        try {
            for (Path entry : new TreeSet<>(Folders.entries(folder))) {
                String name = Folders.nameOf(entry);
                if (Partition.isHash(name) && name.endsWith(suffix)) {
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

    @Override
    public void invalidate(String suffix) throws IOException {
        change(suffix, () -> {});
    }

    /**
     * Makes a change within a suffix, and marks the suffix's hash as stale. The mark is synced first, so that no crash
     * keeps the change without it. Whoever collects the marks takes the lock exclusively, and so never comes between.
     */
    void change(String suffix, Disk.Action change) throws IOException {
        var _ = change(suffix, null, change);
    }

    /**
     * The same, with no sync if the caller's last mark is still there. Gives what to pass the next time.
     *
     * @param earlier from the last change of this suffix
     */
    Object change(String suffix, @Nullable Object earlier, Disk.Action change) throws IOException {
        try (Flock _ = Flock.take(folder().resolve(LOCK), Flock.SHARED).orElseThrow()) {
            Object marked = mark(suffix, earlier);
            change.run();
            return marked;
        }
    }

    /**
     * The caller holds the lock. Afterwards the partition's own folder is durable, since whoever makes the first mark or
     * the first hashes syncs the way to it beforehand.
     */
    private Object mark(String suffix, @Nullable Object earlier) throws IOException {
        // Marks go only when new hashes have been saved.
        Object hashes = List.of();
        if (Files.exists(hashesFile())) {
            BasicFileAttributes saved = Files.readAttributes(hashesFile(), BasicFileAttributes.class);
            hashes = Arrays.asList(saved.fileKey(), saved.lastModifiedTime());
        }
        try (FileChannel marks = FileChannel.open(marksFile(), StandardOpenOption.CREATE, StandardOpenOption.APPEND)) {
            boolean isFirst = marks.size() == 0;
            if (isFirst) {
                DurableFiles.syncFolders(hashes.equals(List.of()) ? disk.root() : folder(), folder());
            }
            DurableFiles.writeFully(marks, ByteBuffer.wrap((suffix + "\n").getBytes(US_ASCII)));
            if (isFirst || !hashes.equals(earlier)) {
                marks.force(false);
            }
        }
        return hashes;
    }

    /** A full disk has no room for a mark, but must still be emptied. The caller holds {@link #lockOutChanges}. */
    void markRemoval(String suffix) throws IOException {
        try {
            var _ = mark(suffix, null);
        } catch (IOException noRoom) {
            forgetHashes();
        }
    }

    /** Makes every suffix's hash stale, for good. The caller holds {@link #lockOutChanges}. */
    public void forgetHashes() throws IOException {
        Files.deleteIfExists(hashesFile());
        DurableFiles.sync(folder());
    }

    /** For a partition whose hashes are kept elsewhere from now on, so that these would go stale unnoticed. */
    public void discardHashes() throws IOException {
        if (Files.exists(hashesFile()) || Files.exists(marksFile())) {
            try (Flock _ = lockOutChanges()) {
                forgetHashes();
                Files.deleteIfExists(marksFile());
            }
        }
    }

    /** Waits for the changes under way, and holds off all others, the holder's own too. */
    public Flock lockOutChanges() throws IOException {
        return Flock.take(folder().resolve(LOCK), Flock.EXCLUSIVE).orElseThrow();
    }

    @Override
    public Optional<Closeable> tryLockForRepair() throws IOException {
        return Flock.take(folder().resolve(REPAIR_LOCK), Flock.EXCLUSIVE | Flock.NO_WAIT)
                .map(Closeable.class::cast);
    }

    /** Removes the partition if only bookkeeping is left. The caller holds {@link #tryLockForRepair}. */
    @Override
    public void removeIfEmpty() throws IOException {
        try (Flock _ = lockOutChanges()) {
            List<Path> files = new ArrayList<>(Folders.entries(folder()));
            if (files.stream().map(Folders::nameOf).allMatch(SwiftPartition::isBookkeeping)) {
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
