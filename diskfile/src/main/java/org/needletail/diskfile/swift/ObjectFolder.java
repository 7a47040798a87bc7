package org.needletail.diskfile.swift;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.DiskFormat;
import org.needletail.diskfile.FileMetadata;
import org.needletail.diskfile.FileSelector;
import org.needletail.diskfile.FolderState;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.Partition;
import org.needletail.diskfile.PendingFile;
import org.needletail.diskfile.Quarantine;
import org.needletail.diskfile.StoredBytes;
import org.needletail.diskfile.StoredObject;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The folder that holds one object's files. Its methods block, and belong on the disk's threads. A format that keeps
 * some of those files elsewhere overrides the protected ones.
 */
public class ObjectFolder implements DiskFile {
    private static final Logger LOG = LoggerFactory.getLogger(ObjectFolder.class);
    private static final int MAX_OPEN_ATTEMPTS = 8;
    private static final long SLOW_TO_FREE = 1 << 20;

    private final SwiftPartition home;
    private final String hash;
    private volatile @Nullable Object lastMark;

    protected ObjectFolder(SwiftPartition home, String hash) {
        this.home = home;
        this.hash = hash;
    }

    @Override
    public Partition partition() {
        return home;
    }

    @Override
    public String hash() {
        return hash;
    }

    SwiftDiskFormat format() {
        return home.format();
    }

    protected DiskFormat.Setup setup() {
        return format().setup;
    }

    public String suffix() {
        return hash.substring(hash.length() - 3);
    }

    public Path path() {
        return home.objectFolder(suffix(), hash);
    }

    @Override
    public List<String> fileNames() throws IOException {
        return Folders.list(path());
    }

    /** Those of them that really are files. */
    protected List<ObjectFile> filesAmong(List<ObjectFile> files) throws IOException {
        return files;
    }

    /** Makes real files of them, so that they can be moved out of the way. */
    protected void turnIntoFiles(List<ObjectFile> files) throws IOException {}

    /** Throws {@link DamagedFileException}, and quarantines nothing. */
    protected FileMetadata readMetadata(ObjectFile file) throws IOException {
        return MetadataStore.read(path().resolve(file.name())).metadata();
    }

    protected StoredObject openData(ObjectFile file, @Nullable Metadata posted) throws IOException {
        return DataFile.open(this, file, posted);
    }

    /** Adds or moves a file, so that repair notices even after a crash. */
    protected void change(Disk.Action change) throws IOException {
        lastMark = home.change(suffix(), lastMark, change);
    }

    /** Adds a file to a folder that may be new, and syncs the way to it. */
    protected void addFile(Disk.Action change) throws IOException {
        changeDurably(change, home.folder());
    }

    protected Closeable lockOutChanges() throws IOException {
        return home.lockOutChanges();
    }

    /** The caller holds {@link #lockOutChanges}, and is about to remove a live file. */
    protected void markRemoval() throws IOException {
        home.markRemoval(suffix());
    }

    /** Makes it durable which files there are. */
    protected void syncNames() throws IOException {
        DurableFiles.sync(path());
    }

    protected void delete(List<ObjectFile> files) throws IOException {
        for (ObjectFile file : files) {
            Path path = path().resolve(file.name());
            FileChannel held = file.kind() == ObjectFile.Kind.DATA ? openIfLarge(path) : null;
            try {
                Files.deleteIfExists(path);
            } finally {
                if (held != null) {
                    disk().closeLater(held);
                }
            }
        }
    }

    /** The kernel frees a file's blocks when it is last closed, which for a large one no request should wait for. */
    private static @Nullable FileChannel openIfLarge(Path file) {
        try {
            return Files.size(file) >= SLOW_TO_FREE ? FileChannel.open(file) : null;
        } catch (IOException removeItAllTheSame) {
            return null;
        }
    }

    /** When it came, by the system's clock. */
    protected Instant storedAt(ObjectFile file) throws IOException {
        return Files.getLastModifiedTime(path().resolve(file.name()), LinkOption.NOFOLLOW_LINKS)
                .toInstant();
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
        return format().reclaimer.awaitsCommit(this, file);
    }

    /** Quarantines strays, removes what is replaced or due, and tells what is left. */
    protected FolderState tidy() throws IOException {
        return format().reclaimer.tidy(this);
    }

    /** Gives the file a second name. */
    @Override
    public void putBack(Path path, ObjectFile file) throws IOException {
        Path link = DurableFiles.temporaryIn(home.tmpFolder());
        DurableFiles.createFolders(home.tmpFolder());
        Files.createLink(link, path);
        try {
            change(() -> DurableFiles.moveIntoPlace(disk().root(), link, path().resolve(file.name())));
        } finally {
            Files.deleteIfExists(link);
        }
    }

    @Override
    public FolderState state() throws IOException {
        try {
            return listed();
        } catch (NotDirectoryException e) {
            Path stray = Files.isDirectory(DurableFiles.parent(path())) ? path() : DurableFiles.parent(path());
            new FolderQuarantine(this).move(stray, "it is a file where a folder belongs");
            return FolderState.of(List.of(), home.policy().isErasureCoded());
        }
    }

    private FolderState listed() throws IOException {
        return FolderState.of(fileNames(), home.policy().isErasureCoded());
    }

    @Override
    public Lookup open(FileSelector selection) throws IOException {
        return withState(state -> {
            Optional<ObjectFile> data = selection.choose(state);
            if (state.tombstone() != null) {
                // A stray with a tombstone's name must not pass for a deletion.
                var _ = metadataOf(state.tombstone());
            }
            return new Lookup(state, data.isEmpty() ? null : openIn(state, data.get()));
        });
    }

    /** The state, once the files that make others obsolete have proved to be more than a name. */
    FolderState provedState() throws IOException {
        return withState(state -> {
            for (ObjectFile file : state.obsolete().isEmpty() ? List.<ObjectFile>of() : state.liveFiles()) {
                if (file.kind() == ObjectFile.Kind.DATA) {
                    openData(file, null).close();
                } else {
                    var _ = metadataOf(file);
                }
            }
            return state;
        });
    }

    private interface Reader<T> {
        T read(FolderState state) throws IOException;
    }

    private <T> T withState(Reader<T> reader) throws IOException {
        for (int attempt = 0; attempt < MAX_OPEN_ATTEMPTS; attempt++) {
            FolderState state = state();
            try {
                return reader.read(state);
            } catch (NoSuchFileException | DamagedFileException gone) {
                // A newer write replaced the file, or it has just been quarantined. Look again.
            }
        }
        throw new IOException(this + " keeps changing");
    }

    private StoredObject openIn(FolderState state, ObjectFile data) throws IOException {
        List<Metadata> metas = new ArrayList<>(0);
        for (ObjectFile meta : state.metasFor(data)) {
            metas.add(metadataOf(meta).values());
        }
        return openData(data, StoredObject.posted(data, metas));
    }

    /** A file that is damaged is quarantined. */
    protected FileMetadata metadataOf(ObjectFile file) throws IOException {
        try {
            return readMetadata(file);
        } catch (DamagedFileException e) {
            throw quarantine(file, String.valueOf(e.getMessage()));
        }
    }

    @Override
    public StoredObject openChecked(ObjectFile file) throws IOException {
        StoredObject object = openIn(state(), file);
        if (!hash.equals(setup().hasher().hash(object.name()))) {
            object.close();
            throw misplaced(file);
        }
        return object;
    }

    @Override
    public String checkName(ObjectFile file) throws IOException {
        String name = metadataOf(file).name();
        if (!hash.equals(setup().hasher().hash(name))) {
            throw misplaced(file);
        }
        return name;
    }

    /** Where the device's other files do not fit either, the fault is that of {@code swift.conf}, or it is another cluster's disk. */
    private IOException misplaced(ObjectFile file) throws IOException {
        String reason = "its name does not hash to its folder";
        return format().hashCheck().sample(disk(), path()).lead() >= 0
                ? quarantine(file, reason)
                : new IOException(
                        reason + ", like most on this device; check the hash prefix and suffix in swift.conf");
    }

    @Override
    public PendingFile newFile() {
        return new TemporaryFile(this, home.tmpFolder());
    }

    /** Within {@link #change}. Throws {@link PendingFile.NameTakenException} if a file of that name has other bytes. */
    protected void putInPlaceUnlessTaken(Path temporary, String name, FileMetadata metadata) throws IOException {
        Path target = path().resolve(name);
        try {
            DurableFiles.renameToNew(temporary, target);
        } catch (FileAlreadyExistsException taken) {
            PendingFile.requireSameBytes(MetadataStore.read(target).metadata(), metadata);
            DurableFiles.rename(temporary, target);
        }
    }

    @Override
    public void commit(Timestamp version) throws IOException {
        disk().run(() -> {
            try {
                changeDurably(
                        () -> {
                            if (takesCommit(state(), version)) {
                                DurableFiles.createEmpty(path().resolve(ObjectFile.durableName(version)));
                            }
                        },
                        path());
            } catch (FileSystemException e) {
                throw new DiskUnavailableException("cannot commit in " + this + ": " + e, e);
            }
            removeObsolete();
        });
    }

    /** False if something newer has replaced that version's archive. Throws if it has gone otherwise. */
    protected boolean takesCommit(FolderState state, Timestamp version) throws NoSuchFileException {
        boolean isHere = state.data().stream().anyMatch(file -> file.timestamp().equals(version));
        if (!isHere && version.isAfter(state.version())) {
            throw new NoSuchFileException(toString(), null, "the archive went before its commit");
        }
        return isHere;
    }

    /** Adds a file, and syncs the folders from this one up to {@code top}. */
    protected void changeDurably(Disk.Action change, Path top) throws IOException {
        format().unsynced.change(this, () -> {
            change(change);
            syncFolders(top);
        });
    }

    protected void syncFolders(Path top) throws IOException {
        DurableFiles.syncFolders(top, path());
    }

    @Override
    public boolean mayBeUnsynced() throws IOException {
        return format().unsynced.includes(this);
    }

    @Override
    public void sync() throws IOException {
        try {
            format().unsynced.sync(this, () -> {
                if (Files.isDirectory(path())) {
                    DurableFiles.syncFolders(disk().root(), path());
                }
            });
        } catch (NoSuchFileException handedOver) {
            // Whoever has it now has vouched for it.
        } catch (IOException e) {
            throw new DiskUnavailableException("cannot sync " + this + ": " + e, e);
        }
    }

    /** Removes what newer files have replaced. A failure leaves litter, but fails no write. */
    protected void removeObsolete() {
        try {
            FolderState state = state();
            if (!state.obsolete().isEmpty()) {
                // What replaces them may be another thread's, and not yet synced.
                syncNames();
                ObsoleteFiles.clear(this, state);
            }
        } catch (IOException e) {
            LOG.warn("Cannot tidy {}: {}", this, e.toString());
        }
    }

    /** What the chosen files had replaced goes first and for good, or it would come back to life. */
    @Override
    public FolderState remove(Choice choice) throws IOException {
        try (Closeable _ = lockOutChanges()) {
            FolderState state = listed();
            List<ObjectFile> chosen = choice.from(state);
            if (!chosen.isEmpty()) {
                markRemoval();
            }
            if (!state.obsolete().isEmpty()) {
                syncNames();
                ObsoleteFiles.clear(this, state);
                syncNames();
            }
            delete(chosen);
            // A commit marker goes with its last archive.
            delete(listed().obsolete());
            Folders.removeIfEmpty(path());
            return listed();
        }
    }

    /** Sets one file aside for the operator, and gives what to throw. Its neighbours, perhaps newer, stay. */
    protected DamagedFileException quarantine(ObjectFile file, String reason) {
        return new FolderQuarantine(this).add(path().resolve(file.name()), reason);
    }

    @Override
    public void setAside(Path area, String reason) throws IOException {
        setup().onQuarantine().accept(this);
        try (Closeable _ = lockOutChanges()) {
            markRemoval();
            Quarantine.moveFolder(disk(), path(), area, reason);
        }
    }

    @Override
    public final boolean equals(@Nullable Object other) {
        return other instanceof ObjectFolder folder && hash.equals(folder.hash) && home.equals(folder.home);
    }

    @Override
    public final int hashCode() {
        return hash.hashCode() + disk().hashCode();
    }

    @Override
    public String toString() {
        return path().toString();
    }
}
