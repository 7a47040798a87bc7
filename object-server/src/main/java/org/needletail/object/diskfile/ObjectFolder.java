package org.needletail.object.diskfile;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.common.PathHasher;
import org.needletail.common.Timestamp;
import org.needletail.common.disk.Disk;
import org.needletail.common.disk.DiskUnavailableException;
import org.needletail.common.disk.DurableFiles;
import org.needletail.common.disk.Flock;
import org.needletail.common.disk.Folders;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The folder that holds one object's files. Its methods block, and belong on the disk's threads. */
public record ObjectFolder(Partition partition, String hash) {
    private static final Logger LOG = LoggerFactory.getLogger(ObjectFolder.class);
    private static final int MAX_OPEN_ATTEMPTS = 8;

    /**
     * What a look into the folder found.
     *
     * @param object null if nothing matches; the caller closes it
     */
    public record Lookup(FolderState state, @Nullable StoredObject object) implements AutoCloseable {
        /** Of the object, or else of the tombstone; zero for neither. */
        public Timestamp version() {
            return object != null ? object.file().timestamp() : state.deletedAt();
        }

        @Override
        public void close() {
            if (object != null) {
                object.close();
            }
        }
    }

    public Disk disk() {
        return partition.disk();
    }

    public String suffix() {
        return hash.substring(hash.length() - 3);
    }

    public Path path() {
        return partition.folder().resolve(suffix()).resolve(hash);
    }

    public FolderState state() throws IOException {
        try {
            return listed();
        } catch (NotDirectoryException e) {
            Path stray = Files.isDirectory(DurableFiles.parent(path())) ? path() : DurableFiles.parent(path());
            moveToQuarantine(stray, "it is a file where a folder belongs");
            return FolderState.of(List.of(), partition.policy().isErasureCoded());
        }
    }

    /** Opens the selected data file, with the metadata that applies to it. A damaged file is quarantined on the way. */
    public Lookup open(Selection selection) throws IOException {
        for (int attempt = 0; attempt < MAX_OPEN_ATTEMPTS; attempt++) {
            FolderState state = state();
            Optional<ObjectFile> data = selection.choose(state);
            try {
                if (state.tombstone() != null) {
                    // A stray with a tombstone's name must not pass for a deletion.
                    var _ = StoredObject.read(this, state.tombstone());
                }
                return new Lookup(
                        state, data.isEmpty() ? null : StoredObject.open(this, data.get(), state.metasFor(data.get())));
            } catch (NoSuchFileException | DamagedFileException gone) {
                // A newer write replaced the file, or it has just been quarantined. Look again.
            }
        }
        throw new IOException(path() + " keeps changing");
    }

    /** The state, once the files that make others obsolete have proved to be more than a name. */
    FolderState provedState() throws IOException {
        for (int attempt = 0; attempt < MAX_OPEN_ATTEMPTS; attempt++) {
            FolderState state = state();
            try {
                for (ObjectFile file : state.obsolete().isEmpty() ? List.<ObjectFile>of() : state.liveFiles()) {
                    if (file.kind() == ObjectFile.Kind.DATA) {
                        StoredObject.open(this, file, List.of()).close();
                    } else {
                        var _ = StoredObject.read(this, file);
                    }
                }
                return state;
            } catch (NoSuchFileException | DamagedFileException gone) {
                // Replaced or quarantined. Look again.
            }
        }
        throw new IOException(path() + " keeps changing");
    }

    /** Opens this very data file for repair or audit, once its name has proved to belong in this folder. */
    public StoredObject openChecked(ObjectFile file, PathHasher hasher) throws IOException {
        StoredObject object = StoredObject.open(this, file, state().metasFor(file));
        if (!hash.equals(hasher.hash(object.name()))) {
            object.close();
            throw misplaced(file, hasher);
        }
        return object;
    }

    /** The object's name as a tombstone or a {@code .meta} has it. A file that is damaged or misplaced is quarantined. */
    public String checkName(ObjectFile file, PathHasher hasher) throws IOException {
        String name = StoredObject.read(this, file).metadata().name();
        if (!hash.equals(hasher.hash(name))) {
            throw misplaced(file, hasher);
        }
        return name;
    }

    /** Where the device's other files do not fit either, the fault is that of {@code swift.conf}, or it is another cluster's disk. */
    private IOException misplaced(ObjectFile file, PathHasher hasher) throws IOException {
        String reason = "its name does not hash to its folder";
        return FileInspection.hashCheck(hasher).sample(disk(), path()).lead() >= 0
                ? quarantine(file.name(), reason)
                : new IOException(
                        reason + ", like most on this device; check the hash prefix and suffix in swift.conf");
    }

    /** Starts a file, which is not part of the object until it is published. */
    public PendingFile newFile() {
        return new PendingFile(this, partition.tmpFolder());
    }

    /** Stores a file that has only metadata: a tombstone or a {@code .meta}. */
    public void store(String name, FileMetadata metadata) throws IOException {
        try (PendingFile file = newFile()) {
            file.publish(name, metadata);
        }
    }

    /** Makes a version the object's own, for good, and only then removes what it replaces. */
    public void commit(Timestamp version) throws IOException {
        try {
            partition.change(suffix(), () -> {
                FolderState state = state();
                if (state.data().stream().anyMatch(file -> file.timestamp().equals(version))) {
                    try (FileChannel marker = FileChannel.open(
                            path().resolve(ObjectFile.durableName(version)),
                            StandardOpenOption.CREATE,
                            StandardOpenOption.WRITE)) {
                        marker.force(true);
                    }
                } else if (version.isAfter(
                        Timestamp.max(state.deletedAt(), requireNonNullElse(state.durable(), Timestamp.ZERO)))) {
                    throw new NoSuchFileException(path().toString(), null, "the archive went before its commit");
                }
            });
            DurableFiles.sync(path());
        } catch (FileSystemException e) {
            throw new DiskUnavailableException("cannot commit in " + path() + ": " + e, e);
        }
        removeObsolete();
    }

    /**
     * Makes what has just been seen here safe, before another acts on it. A file is in sight before its name is synced,
     * and its writer may fail or die in between.
     */
    public void vouch() throws IOException {
        try {
            if (Files.isDirectory(path())) {
                DurableFiles.syncFolders(disk().root(), path());
            }
        } catch (NoSuchFileException handedOver) {
            // Whoever has it now has vouched for it.
        } catch (IOException e) {
            throw new DiskUnavailableException("cannot sync " + path() + ": " + e, e);
        }
    }

    /** Removes what newer files have replaced. A failure leaves litter, but fails no write. */
    void removeObsolete() {
        try {
            FolderState state = state();
            if (!state.obsolete().isEmpty()) {
                // What replaces them may be another thread's, and not yet synced.
                DurableFiles.sync(path());
                Replaced.clear(this, state);
            }
        } catch (IOException e) {
            LOG.warn("Cannot tidy {}: {}", path(), e.toString());
        }
    }

    /** Picks files from what a folder holds at that moment. */
    @FunctionalInterface
    public interface Choice {
        List<ObjectFile> from(FolderState state) throws IOException;
    }

    /**
     * Removes the chosen files, while no write can come between, and tells what is left. What they had replaced goes
     * first and for good, or it would come back to life.
     */
    public FolderState remove(Choice choice) throws IOException {
        try (Flock _ = partition.lockOutChanges()) {
            FolderState state = listed();
            List<ObjectFile> chosen = choice.from(state);
            if (!chosen.isEmpty()) {
                partition.markRemoval(suffix());
            }
            if (!state.obsolete().isEmpty()) {
                DurableFiles.sync(path());
                Replaced.clear(this, state);
                DurableFiles.sync(path());
            }
            delete(chosen);
            // A commit marker goes with its last archive.
            delete(listed().obsolete());
            Folders.removeIfEmpty(path());
            return listed();
        }
    }

    private FolderState listed() throws IOException {
        return FolderState.of(Folders.list(path()), partition.policy().isErasureCoded());
    }

    private void delete(List<ObjectFile> files) throws IOException {
        for (ObjectFile file : files) {
            Files.deleteIfExists(path().resolve(file.name()));
        }
    }

    /** Sets one file aside for the operator, and gives what to throw. Its neighbours, perhaps newer, stay. */
    DamagedFileException quarantine(String name, String reason) {
        return quarantine(path().resolve(name), reason);
    }

    DamagedFileException quarantine(Path file, String reason) {
        try {
            moveToQuarantine(file, reason);
        } catch (IOException e) {
            LOG.error("Cannot quarantine {}, though {}: {}", file, reason, e.toString());
        }
        return new DamagedFileException(reason);
    }

    /** Tells the file that has this name now from any that has it later. */
    public Object keyOf(ObjectFile file) throws IOException {
        return Files.readAttributes(path().resolve(file.name()), BasicFileAttributes.class)
                .fileKey();
    }

    /** For a reader that took its time: a sound file may have taken the name since {@link #keyOf}, and then stays. */
    public DamagedFileException quarantine(ObjectFile file, Object key, String reason) {
        Path path = path().resolve(file.name());
        try {
            // Asked first as well, because taking the lock would bring back a partition that has gone.
            if (key.equals(keyOf(file))) {
                try (Flock _ = partition.lockOutChanges()) {
                    if (key.equals(keyOf(file))) {
                        partition.markRemoval(suffix());
                        Quarantine.move(disk(), partition.policy(), hash, path, reason);
                        partition.onQuarantine().accept(this);
                    }
                }
            }
        } catch (NoSuchFileException gone) {
            // Another reader was first.
        } catch (IOException e) {
            LOG.error("Cannot quarantine {}, though {}: {}", path, reason, e.toString());
        }
        return new DamagedFileException(reason);
    }

    /** Moves the whole folder, which is sound or cannot be listed, into another of the device. */
    public void setAside(Path area, String reason) throws IOException {
        try (Flock _ = partition.lockOutChanges()) {
            partition.markRemoval(suffix());
            Quarantine.moveFolder(this, area, reason);
        }
    }

    private void moveToQuarantine(Path file, String reason) throws IOException {
        if (Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
            partition.change(suffix(), () -> Quarantine.move(disk(), partition.policy(), hash, file, reason));
            partition.onQuarantine().accept(this);
        }
    }
}
