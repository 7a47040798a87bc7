package org.needletail.diskfile.swift;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.File;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Timestamp;
import org.needletail.common.pickle.PickleException;
import org.needletail.diskfile.FolderState;
import org.needletail.diskfile.Partition;
import org.needletail.diskfile.Quarantine;
import org.needletail.diskfile.SuffixHash;
import org.needletail.diskfile.SuffixHashes;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Flock;
import org.needletail.node.disk.Folders;
import org.needletail.node.disk.MediaErrors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Brings a partition's hashes up to date, reading only the suffixes that have changed or hold something due. Writers are
 * not held up while it reads, and their marks stay until the new file is safe. Its methods belong on the disk's threads.
 */
final class SuffixHasher {
    private static final Logger LOG = LoggerFactory.getLogger(SuffixHasher.class);

    private final Reclaimer reclaimer;
    private final InstantSource clock;

    /** The two files at one moment, a character for each byte. */
    private record Snapshot(String marks, String hashes) {
        static Snapshot of(SwiftPartition partition) throws IOException {
            return new Snapshot(read(partition.marksFile()), read(partition.hashesFile()));
        }
    }

    public SuffixHasher(Reclaimer reclaimer, InstantSource clock) {
        this.reclaimer = reclaimer;
        this.clock = clock;
    }

    public HashesFile refresh(SwiftPartition partition) throws IOException {
        return refresh(partition, false);
    }

    /** Reads every suffix, which also finds files that came or went without a mark. */
    public void recompute(SwiftPartition partition) throws IOException {
        var _ = refresh(partition, true);
    }

    private HashesFile refresh(SwiftPartition partition, boolean everything) throws IOException {
        if (!Files.isDirectory(partition.folder())) {
            if (Files.isRegularFile(partition.folder())) {
                Quarantine.stray(partition.disk(), partition.policy(), partition.folder());
            }
            return HashesFile.empty();
        }
        Snapshot before = snapshot(partition);
        Optional<HashesFile> stored = parse(partition, before.hashes);
        Set<String> marked = Set.copyOf(before.marks.lines().toList());
        // A line that a crash cut short may have swallowed the next one.
        boolean trusted = !everything && marked.stream().allMatch(Partition::isSuffix);
        HashesFile fresh = update(partition, stored.filter(_ -> trusted).orElseGet(HashesFile::empty), marked);
        if (!marked.isEmpty() || !stored.equals(Optional.of(fresh))) {
            try {
                save(partition, before, fresh);
            } catch (IOException e) {
                // A full disk must still be able to compare, and so to be drained.
                LOG.warn("Cannot save the hashes of {}: {}", partition, e.toString());
            }
        }
        return fresh;
    }

    private static Snapshot snapshot(SwiftPartition partition) throws IOException {
        File marks = partition.marksFile().toFile();
        try {
            // With no marks there is no change under way, and so no need to lock.
            if (marks.length() == 0 && !marks.isDirectory()) {
                return new Snapshot("", read(partition.hashesFile()));
            }
            try (Flock _ = partition.lockOutChanges()) {
                return Snapshot.of(partition);
            }
        } catch (IOException unreadable) {
            return quarantineUnreadable(partition);
        }
    }

    private static Snapshot quarantineUnreadable(SwiftPartition partition) throws IOException {
        try (Flock _ = partition.lockOutChanges()) {
            for (Path file : List.of(partition.hashesFile(), partition.marksFile())) {
                try {
                    var _ = read(file);
                } catch (IOException e) {
                    if (!MediaErrors.isMediaError(e)
                            && !(e instanceof AccessDeniedException)
                            && !Files.isDirectory(file)) {
                        // The fault is the process's, such as too many open files.
                        throw e;
                    }
                    if (file.equals(partition.marksFile())) {
                        // Without their marks, stale hashes would pass for fresh ones.
                        partition.forgetHashes();
                    }
                    Quarantine.move(partition.disk(), partition.policy(), "hashes", file, "it cannot be read: " + e);
                }
            }
            return Snapshot.of(partition);
        }
    }

    private static Optional<HashesFile> parse(SwiftPartition partition, String content) {
        try {
            return content.isEmpty() ? Optional.empty() : HashesFile.parse(content.getBytes(ISO_8859_1));
        } catch (PickleException e) {
            LOG.warn("Rebuilding {}, which is damaged: {}", partition.hashesFile(), e.getMessage());
            return Optional.empty();
        }
    }

    private HashesFile update(SwiftPartition partition, HashesFile known, Set<String> marked) throws IOException {
        SortedMap<String, SuffixHash> hashes = new TreeMap<>();
        Map<String, Timestamp> oldest = new TreeMap<>();
        for (String suffix : partition.suffixes()) {
            SuffixHash hash = known.hashes().bySuffix().get(suffix);
            Timestamp time = known.oldest().get(suffix);
            if (hash == null
                    || marked.contains(suffix)
                    || (time != null && reclaimer.isDue(partition.policy(), time))) {
                hash = compute(partition, suffix, oldest);
            } else if (time != null) {
                oldest.put(suffix, time);
            }
            if (hash != null) {
                hashes.put(suffix, hash);
            }
        }
        return new HashesFile(new SuffixHashes(hashes), oldest);
    }

    /** Null if the suffix is empty. What cannot be read is left out, and noted as due, so that it is tried again. */
    private @Nullable SuffixHash compute(SwiftPartition partition, String suffix, Map<String, Timestamp> oldest) {
        List<FolderState> objects = new ArrayList<>();
        Consumer<Timestamp> note = time -> oldest.merge(suffix, time, (a, b) -> a.isAfter(b) ? b : a);
        try {
            for (ObjectFolder folder : partition.foldersIn(suffix)) {
                try {
                    objects.add(reclaimer.tidy(folder));
                    objects.getLast().transientFiles().forEach(file -> note.accept(file.timestamp()));
                } catch (IOException e) {
                    LOG.error("Cannot read {}: {}", folder.path(), e.toString());
                    note.accept(Timestamp.ZERO);
                }
            }
            if (objects.stream().allMatch(FolderState::isEmpty)
                    && Folders.removeIfEmpty(partition.folder().resolve(suffix))) {
                return null;
            }
        } catch (IOException e) {
            LOG.error("Cannot read suffix {} of {}: {}", suffix, partition, e.toString());
            note.accept(Timestamp.ZERO);
        }
        return SuffixHash.of(objects, partition.policy().isErasureCoded());
    }

    private void save(SwiftPartition partition, Snapshot before, HashesFile fresh) throws IOException {
        try (Flock _ = partition.lockOutChanges()) {
            Snapshot now = Snapshot.of(partition);
            if (!now.hashes.equals(before.hashes) || !now.marks.startsWith(before.marks)) {
                // Another has saved meanwhile, and taken marks that were never seen here.
                return;
            }
            Set<String> late = Set.copyOf(
                    now.marks.substring(before.marks.length()).lines().toList());
            if (late.stream().allMatch(Partition::isSuffix)) {
                byte[] content = fresh.toBytes(partition.policy().isErasureCoded(), late, clock.instant());
                if (now.hashes.isEmpty()) {
                    // Writers take the file as proof of that.
                    DurableFiles.syncFolders(partition.disk().root(), DurableFiles.parent(partition.folder()));
                }
                DurableFiles.write(partition.folder(), partition.tmpFolder(), partition.hashesFile(), content);
                Files.write(partition.marksFile(), new byte[0]);
            }
        }
    }

    private static String read(Path file) throws IOException {
        try {
            return new String(Files.readAllBytes(file), ISO_8859_1);
        } catch (NoSuchFileException absent) {
            return "";
        }
    }
}
