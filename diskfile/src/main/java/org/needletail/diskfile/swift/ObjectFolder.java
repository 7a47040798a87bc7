package org.needletail.diskfile.swift;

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
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.DiskFormat;
import org.needletail.diskfile.FileSelector;
import org.needletail.diskfile.FolderState;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.PendingFile;
import org.needletail.diskfile.Quarantine;
import org.needletail.diskfile.StoredBytes;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Flock;
import org.needletail.node.disk.Folders;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The folder that holds one object's files. Its methods block, and belong on the disk's threads. */
record ObjectFolder(SwiftPartition partition, String hash) implements DiskFile {
    private static final Logger LOG = LoggerFactory.getLogger(ObjectFolder.class);
    private static final int MAX_OPEN_ATTEMPTS = 8;

    DiskFormat.Setup setup() {
        return partition.format().setup;
    }

    @Override
    public List<String> fileNames() throws IOException {
        return Folders.list(path());
    }

    @Override
    public Instant modifiedAt() throws IOException {
        return Files.getLastModifiedTime(path()).toInstant();
    }

    @Override
    public boolean audit(StoredBytes.Progress progress) throws IOException, InterruptedException {
        return ObjectCheck.run(this, progress);
    }

    @Override
    public boolean awaitsCommit(ObjectFile file) throws IOException {
        return partition.format().reclaimer.awaitsCommit(this, file);
    }

    /** Gives the file a second name. */
    @Override
    public void putBack(Path path, ObjectFile file) throws IOException {
        Path link = DurableFiles.temporaryIn(partition.tmpFolder());
        DurableFiles.createFolders(partition.tmpFolder());
        Files.createLink(link, path);
        try {
            partition.change(
                    suffix(), () -> DurableFiles.moveIntoPlace(disk().root(), link, path().resolve(file.name())));
        } finally {
            Files.deleteIfExists(link);
        }
    }

    public String suffix() {
        return hash.substring(hash.length() - 3);
    }

    public Path path() {
        return partition.folder().resolve(suffix()).resolve(hash);
    }

    @Override
    public FolderState state() throws IOException {
        try {
            return listed();
        } catch (NotDirectoryException e) {
            Path stray = Files.isDirectory(DurableFiles.parent(path())) ? path() : DurableFiles.parent(path());
            moveToQuarantine(stray, "it is a file where a folder belongs");
            return FolderState.of(List.of(), partition.policy().isErasureCoded());
        }
    }

    @Override
    public Lookup open(FileSelector selection) throws IOException {
        for (int attempt = 0; attempt < MAX_OPEN_ATTEMPTS; attempt++) {
            FolderState state = state();
            Optional<ObjectFile> data = selection.choose(state);
            try {
                if (state.tombstone() != null) {
                    // A stray with a tombstone's name must not pass for a deletion.
                    var _ = DataFile.read(this, state.tombstone());
                }
                return new Lookup(
                        state, data.isEmpty() ? null : DataFile.open(this, data.get(), state.metasFor(data.get())));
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
                        DataFile.open(this, file, List.of()).close();
                    } else {
                        var _ = DataFile.read(this, file);
                    }
                }
                return state;
            } catch (NoSuchFileException | DamagedFileException gone) {
                // Replaced or quarantined. Look again.
            }
        }
        throw new IOException(path() + " keeps changing");
    }

    @Override
    public DataFile openChecked(ObjectFile file) throws IOException {
        DataFile object = DataFile.open(this, file, state().metasFor(file));
        if (!hash.equals(setup().hasher().hash(object.name()))) {
            object.close();
            throw misplaced(file);
        }
        return object;
    }

    @Override
    public String checkName(ObjectFile file) throws IOException {
        String name = DataFile.read(this, file).metadata().name();
        if (!hash.equals(setup().hasher().hash(name))) {
            throw misplaced(file);
        }
        return name;
    }

    /** Where the device's other files do not fit either, the fault is that of {@code swift.conf}, or it is another cluster's disk. */
    private IOException misplaced(ObjectFile file) throws IOException {
        String reason = "its name does not hash to its folder";
        return partition.format().hashCheck().sample(disk(), path()).lead() >= 0
                ? quarantine(file.name(), reason)
                : new IOException(
                        reason + ", like most on this device; check the hash prefix and suffix in swift.conf");
    }

    @Override
    public PendingFile newFile() {
        return new TemporaryFile(this, partition.tmpFolder());
    }

    @Override
    public void commit(Timestamp version) throws IOException {
        try {
            changeDurably(
                    () -> {
                        FolderState state = state();
                        if (state.data().stream()
                                .anyMatch(file -> file.timestamp().equals(version))) {
                            try (FileChannel marker = FileChannel.open(
                                    path().resolve(ObjectFile.durableName(version)),
                                    StandardOpenOption.CREATE,
                                    StandardOpenOption.WRITE)) {
                                marker.force(true);
                            }
                        } else if (version.isAfter(Timestamp.max(
                                state.deletedAt(), requireNonNullElse(state.durable(), Timestamp.ZERO)))) {
                            throw new NoSuchFileException(
                                    path().toString(), null, "the archive went before its commit");
                        }
                    },
                    path());
        } catch (FileSystemException e) {
            throw new DiskUnavailableException("cannot commit in " + path() + ": " + e, e);
        }
        removeObsolete();
    }

    /** Adds a file, and syncs the folders from this one up to {@code top}. */
    void changeDurably(Disk.Action change, Path top) throws IOException {
        partition.format().unsynced.change(this, () -> {
            partition.change(suffix(), change);
            DurableFiles.syncFolders(top, path());
        });
    }

    @Override
    public boolean mayBeUnsynced() throws IOException {
        return partition.format().unsynced.includes(this);
    }

    @Override
    public void sync() throws IOException {
        try {
            partition.format().unsynced.sync(this, () -> {
                if (Files.isDirectory(path())) {
                    DurableFiles.syncFolders(disk().root(), path());
                }
            });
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
                ObsoleteFiles.clear(this, state);
            }
        } catch (IOException e) {
            LOG.warn("Cannot tidy {}: {}", path(), e.toString());
        }
    }

    /** What the chosen files had replaced goes first and for good, or it would come back to life. */
    @Override
    public FolderState remove(Choice choice) throws IOException {
        try (Flock _ = partition.lockOutChanges()) {
            FolderState state = listed();
            List<ObjectFile> chosen = choice.from(state);
            if (!chosen.isEmpty()) {
                partition.markRemoval(suffix());
            }
            if (!state.obsolete().isEmpty()) {
                DurableFiles.sync(path());
                ObsoleteFiles.clear(this, state);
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
                        setup().onQuarantine().accept(this);
                        Quarantine.move(disk(), partition.policy(), hash, path, reason);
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

    @Override
    public void setAside(Path area, String reason) throws IOException {
        setup().onQuarantine().accept(this);
        try (Flock _ = partition.lockOutChanges()) {
            partition.markRemoval(suffix());
            Quarantine.moveFolder(disk(), path(), area, reason);
        }
    }

    private void moveToQuarantine(Path file, String reason) throws IOException {
        if (Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
            setup().onQuarantine().accept(this);
            partition.change(suffix(), () -> Quarantine.move(disk(), partition.policy(), hash, file, reason));
        }
    }

    @Override
    public String toString() {
        return path().toString();
    }
}
