package org.needletail.diskfile.records;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.FileMetadata;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.Partition;
import org.needletail.diskfile.PendingFile;
import org.needletail.diskfile.StoredObject;
import org.needletail.diskfile.swift.ObjectFolder;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An object whose files may be records. What is rare, such as setting one aside, first makes real files of them. */
final class RecordObject extends ObjectFolder {
    private static final Logger LOG = LoggerFactory.getLogger(RecordObject.class);

    private final RecordPartition partition;
    private final Path path;
    private volatile @Nullable ObjectRecords known;
    private volatile Map.@Nullable Entry<Head.Item, FileMetadata> lastRead;

    /** Whatever walks the folders looks for itself, and so finds the files that others have put there. */
    private final boolean trustsIndex;

    /** As of the last look. */
    private volatile boolean hadFiles = true;

    RecordObject(RecordPartition partition, String hash, boolean trustsIndex) {
        super(partition.folder, hash);
        this.partition = partition;
        path = super.path();
        this.trustsIndex = trustsIndex;
    }

    @Override
    public Partition partition() {
        return partition;
    }

    @Override
    public Path path() {
        return path;
    }

    /** Null if the device has no store. */
    private @Nullable ObjectRecords records() throws IOException {
        ObjectRecords records = known;
        RecordStore store = records == null ? partition.store() : null;
        if (store != null) {
            records = new ObjectRecords(store, this);
            known = records;
        }
        return records;
    }

    ObjectRecords recordsToWrite() throws IOException {
        ObjectRecords records = known;
        if (records == null) {
            records = new ObjectRecords(partition.device.forWriting(partition.policy()), this);
            known = records;
        } else {
            partition.device.prepare(partition.policy(), records.store);
        }
        return records;
    }

    private Head head() throws IOException {
        ObjectRecords records = records();
        return records == null ? Head.NONE : records.head();
    }

    private List<String> namesInFolder() throws IOException {
        ObjectRecords records = known;
        List<String> names = records == null || !trustsIndex
                ? super.fileNames()
                : records.hasOnlyRecords() ? List.of() : records.namesIn(super::fileNames);
        hadFiles = !names.isEmpty();
        return names;
    }

    private boolean hasFiles() throws IOException {
        return !namesInFolder().isEmpty();
    }

    /** It looks again if a record came meanwhile, which may have replaced a file before the folder was listed. */
    @Override
    public List<String> fileNames() throws IOException {
        for (Head head = head(); ; ) {
            List<String> files = namesInFolder();
            Head after = head();
            if (after.equals(head)) {
                List<String> names = head.names(Head.Item::isRecord);
                files.stream().filter(name -> after.record(name) == null).forEach(names::add);
                return names;
            }
            head = after;
        }
    }

    @Override
    protected List<ObjectFile> filesAmong(List<ObjectFile> files) throws IOException {
        Head head = head();
        return files.stream().filter(file -> head.record(file.name()) == null).toList();
    }

    /** Null unless it is a record. */
    private @Nullable Entry entryOf(String name) throws IOException {
        Head.Item item = head().record(name);
        if (item == null) {
            return null;
        }
        if (!item.hasEntry()) {
            throw new DamagedFileException("it has no metadata");
        }
        Entry entry = requireNonNull(known).read(item);
        lastRead = Map.entry(item, entry.metadata());
        return entry;
    }

    /** A write asks several times about the copy that it replaces, and never for its bytes. */
    private @Nullable FileMetadata seenBefore(ObjectFile file) throws IOException {
        Map.Entry<Head.Item, FileMetadata> last = lastRead;
        return last != null && last.getKey().equals(head().record(file.name())) ? last.getValue() : null;
    }

    @Override
    protected FileMetadata readMetadata(ObjectFile file) throws IOException {
        FileMetadata seen = seenBefore(file);
        if (seen != null) {
            return seen;
        }
        Entry entry = entryOf(file.name());
        if (entry == null) {
            return super.readMetadata(file);
        }
        entry.body().release();
        return entry.metadata();
    }

    @Override
    protected StoredObject openData(ObjectFile file, @Nullable Metadata posted) throws IOException {
        FileMetadata seen = seenBefore(file);
        Entry entry = seen == null ? soundEntryOf(file) : null;
        if (seen == null && entry == null) {
            return super.openData(file, posted);
        }
        var source = new StoredRecord.Source() {
            @Override
            public ByteBuf read() throws IOException {
                Entry again = disk().<@Nullable Entry>call(() -> soundEntryOf(file));
                if (again == null) {
                    throw new NoSuchFileException(path + "/" + file.name());
                }
                return again.body();
            }

            @Override
            public DamagedFileException quarantine(String reason) throws IOException {
                return disk().call(() -> RecordObject.this.quarantine(file, reason));
            }
        };
        return entry == null
                ? new StoredRecord(file, requireNonNull(seen), null, posted, setup().guard(), source)
                : new StoredRecord(file, entry.metadata(), entry.body(), posted, setup().guard(), source);
    }

    private @Nullable Entry soundEntryOf(ObjectFile file) throws IOException {
        try {
            return entryOf(file.name());
        } catch (DamagedFileException e) {
            throw quarantine(file, String.valueOf(e.getMessage()));
        }
    }

    @Override
    public PendingFile newFile() {
        return partition.writesRecords() ? new PendingRecord(this, super::newFile) : super.newFile();
    }

    /** Stores a record durably. Any thread may call this. See {@link PendingFile#publishUnlessTaken}. */
    void add(String name, FileMetadata metadata, ByteBuf entry, Disk.@Nullable Action lastCheck) throws IOException {
        var _ = addDurably(
                records -> {
                    if (lastCheck != null) {
                        lastCheck.run();
                        requireFree(name, metadata);
                    }
                    return new Head.Item(name, records.store.newEntry(), entry.readableBytes());
                },
                entry);
    }

    private void requireFree(String name, FileMetadata metadata) throws IOException {
        if (head().record(name) != null || (hadFiles && fileNames().contains(name))) {
            PendingFile.requireSameBytes(
                    readMetadata(ObjectFile.parse(name, isErasureCoded()).orElseThrow()), metadata);
        }
    }

    private boolean isErasureCoded() {
        return partition.policy().isErasureCoded();
    }

    @Override
    protected void putInPlaceUnlessTaken(Path temporary, String name, FileMetadata metadata) throws IOException {
        requireFree(name, metadata);
        super.putInPlaceUnlessTaken(temporary, name, metadata);
    }

    /** The commit of a file is a file, so that the loss of the store takes nothing from a large copy. */
    @Override
    public void commit(Timestamp version) throws IOException {
        String archive = version.internal() + "#";
        Addition marker = records -> records.head().items().stream()
                        .anyMatch(item -> item.isRecord() && item.name().startsWith(archive))
                ? new Head.Item(ObjectFile.durableName(version), Head.Item.NO_ENTRY, 0)
                : null;
        while (!partition.writesRecords() || !addDurably(marker, null)) {
            if (hadFiles || !partition.writesRecords()) {
                super.commit(version);
                return;
            }
            if (!disk().callBriefly(() -> takesCommit(state(), version))) {
                // A newer record has replaced the archive, and is to outlast this write.
                syncRecords();
                return;
            }
        }
    }

    private interface Addition {
        /** Null for none. */
        Head.@Nullable Item to(ObjectRecords records) throws IOException;
    }

    /** It waits for the sync without the lock and off the disk's threads, so that many can share it. */
    private boolean addDurably(Addition addition, @Nullable ByteBuf entry) throws IOException {
        long write = disk().callBriefly(() -> {
            ObjectRecords records = recordsToWrite();
            try (Closeable _ = records.lock()) {
                boolean isAlone = !hasFiles();
                Head.Item item = addition.to(records);
                if (item == null) {
                    return -1L;
                }
                Head after = records.head().with(item);
                long number = records.write(after, entry);
                if (isAlone && after.items().size() > (item.hasEntry() ? 1 : 2)) {
                    removeObsolete();
                }
                return Math.max(number, records.stripe.lastWrite);
            }
        });
        if (write < 0) {
            return false;
        }
        requireNonNull(known).store.sync(write);
        if (hadFiles) {
            disk().run(this::removeObsolete);
        }
        return true;
    }

    @Override
    protected void change(Disk.Action change) throws IOException {
        try (Closeable _ = lockOutChanges()) {
            recordsToWrite().mark();
            if (partition.writesRecords()) {
                change.run();
            } else {
                // The device may be back in Swift's format before this has ended.
                super.change(change);
            }
        }
    }

    /** A mark here does not make the partition's folder durable. */
    @Override
    protected void addFile(Disk.Action change) throws IOException {
        changeDurably(change, disk().root());
    }

    /** Under the lock, since a newer record would remove the folder that is being synced. */
    @Override
    protected void changeDurably(Disk.Action change, Path top) throws IOException {
        try (Closeable _ = lockOutChanges()) {
            super.changeDurably(change, top);
            // A commit may rest on a record that has yet to be synced.
            syncRecords();
        }
    }

    /** A commit finds no folder if a record has replaced all that was in it. */
    @Override
    protected void syncFolders(Path top) throws IOException {
        if (hasFiles()) {
            super.syncFolders(top);
        }
    }

    @Override
    protected Closeable lockOutChanges() throws IOException {
        return recordsToWrite().lock();
    }

    @Override
    protected void markRemoval() throws IOException {
        if (hasFiles()) {
            change(() -> {});
        }
    }

    /** Records alone need none, since their writes become durable in order. */
    @Override
    protected void syncNames() throws IOException {
        try (Closeable _ = lockOutChanges()) {
            if (hasFiles()) {
                super.syncNames();
                syncRecords();
            }
        }
    }

    private void syncRecords() throws IOException {
        ObjectRecords records = records();
        if (records != null && !records.isSynced()) {
            records.store.sync();
        }
    }

    @Override
    public void sync() throws IOException {
        syncRecords();
        super.sync();
    }

    @Override
    public boolean mayBeUnsynced() throws IOException {
        ObjectRecords records = known;
        return (records != null && !records.isSynced()) || (hadFiles && super.mayBeUnsynced());
    }

    @Override
    protected void delete(List<ObjectFile> files) throws IOException {
        try (Closeable _ = lockOutChanges()) {
            if (!files.isEmpty() && hasFiles()) {
                super.delete(files);
                removeFolderIfEmpty();
            }
            recordsToWrite().remove(files);
        }
    }

    private void removeFolderIfEmpty() throws IOException {
        if (Folders.removeIfEmpty(path)) {
            Folders.removeIfEmpty(DurableFiles.parent(path));
        }
    }

    /** Tidies the object, and has its head list the files that are left. */
    void settle() throws IOException {
        var _ = tidy();
        ObjectRecords records = recordsToWrite();
        try (Closeable _ = records.lock()) {
            boolean isMarked = records.isMarked();
            removeFolderIfEmpty();
            if (isMarked) {
                // Without the mark, no power cut may change the folder any more.
                DurableFiles.syncExistingFolders(disk().root(), path);
            }
            Head head = records.head();
            Head listed = head.withFiles(namesInFolder().stream()
                    .filter(name -> ObjectFile.parse(name, isErasureCoded()).isPresent())
                    .toList());
            if (!Set.copyOf(listed.items()).equals(Set.copyOf(head.items()))) {
                var _ = records.write(listed, null);
            }
            if (isMarked) {
                records.unmark();
            }
        }
    }

    @Override
    protected Instant storedAt(ObjectFile file) throws IOException {
        Head head = head();
        return head.record(file.name()) == null ? super.storedAt(file) : Instant.ofEpochMilli(head.modifiedAt());
    }

    @Override
    public Instant modifiedAt() throws IOException {
        Instant ofRecords = Instant.ofEpochMilli(head().modifiedAt());
        return hasFiles() || ofRecords.equals(Instant.EPOCH)
                ? Collections.max(List.of(ofRecords, super.modifiedAt()))
                : ofRecords;
    }

    @Override
    protected DamagedFileException quarantine(ObjectFile file, String reason) {
        try (Closeable _ = lockOutChanges()) {
            Head.Item item = head().record(file.name());
            if (item == null) {
                return super.quarantine(file, reason);
            }
            setup().onQuarantine().accept(this);
            new RecordConverter(this, recordsToWrite()).quarantine(item, reason);
            recordsToWrite().remove(List.of(file));
        } catch (IOException e) {
            LOG.error("Cannot quarantine {} of {}, though {}: {}", file.name(), this, reason, e.toString());
        }
        return new DamagedFileException(reason);
    }

    @Override
    protected void turnIntoFiles(List<ObjectFile> files) throws IOException {
        try (Closeable _ = lockOutChanges()) {
            new RecordConverter(this, recordsToWrite()).toFiles(files);
        }
    }

    private List<ObjectFile> allFiles() throws IOException {
        return fileNames().stream()
                .flatMap(name -> ObjectFile.parse(name, isErasureCoded()).stream())
                .toList();
    }

    @Override
    public void setAside(Path area, String reason) throws IOException {
        try (Closeable _ = lockOutChanges()) {
            turnIntoFiles(allFiles());
            super.setAside(area, reason);
        }
    }

    @Override
    public void convert() throws IOException {
        var _ = tidy();
        try (Closeable _ = lockOutChanges()) {
            var converter = new RecordConverter(this, recordsToWrite());
            if (partition.writesRecords()) {
                converter.toRecords(allFiles());
            } else {
                converter.toFiles(allFiles());
            }
        }
    }
}
