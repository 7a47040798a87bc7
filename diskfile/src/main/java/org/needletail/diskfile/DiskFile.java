package org.needletail.diskfile;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Timestamp;
import org.needletail.node.disk.Disk;

/**
 * All that one device holds of one object: its data, metadata and tombstone. Equal instances name the same object.
 * Methods that throw {@link IOException} block, and belong on the disk's threads unless they say otherwise.
 */
public interface DiskFile {
    /**
     * What a look at the object found.
     *
     * @param object null if nothing matches; the caller closes it
     */
    record Lookup(FolderState state, @Nullable StoredObject object) implements AutoCloseable {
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

    /** Picks files from what is there at that moment. */
    @FunctionalInterface
    interface Choice {
        List<ObjectFile> from(FolderState state) throws IOException;
    }

    Partition partition();

    String hash();

    default Disk disk() {
        return partition().disk();
    }

    FolderState state() throws IOException;

    /** What {@link #state} is worked out from. */
    List<String> fileNames() throws IOException;

    /** When a file last came or went, by the system's clock. */
    Instant modifiedAt() throws IOException;

    /** Opens the selected data file, with the metadata that applies to it. A damaged file is quarantined on the way. */
    Lookup open(FileSelector selector) throws IOException;

    /** Opens this very data file for repair or audit, once its name has proved to belong to this hash. */
    StoredObject openChecked(ObjectFile file) throws IOException;

    /** The object's path as this file has it. A file that is damaged or misplaced is quarantined. */
    String checkName(ObjectFile file) throws IOException;

    /** Reads every file from the disk itself, and tells whether it quarantined one. Not on the disk's threads. */
    boolean audit(StoredBytes.Progress progress) throws IOException, InterruptedException;

    /** Starts a file, which is not part of the object until it is published. */
    PendingFile newFile();

    /** Stores a file that has only metadata: a tombstone, or a POST's. */
    default void store(String name, FileMetadata metadata) throws IOException {
        try (PendingFile file = newFile()) {
            file.publish(name, metadata);
        }
    }

    /** Makes an archive's version the object's own, for good, and only then removes what it replaces. Any thread may call this. */
    void commit(Timestamp version) throws IOException;

    /** Whether the archive is so new that its commit may still come. */
    boolean awaitsCommit(ObjectFile file) throws IOException;

    /** Makes what has just been seen here durable, before another acts on it. Its writer may not have got that far. */
    void sync() throws IOException;

    /** Whether a write that has failed, or whose process was killed, may have left something that {@link #sync} has yet to make durable. Any thread may ask. */
    boolean mayBeUnsynced() throws IOException;

    /** Removes the chosen files, while no write can come between, and tells what is left. */
    FolderState remove(Choice choice) throws IOException;

    /** Moves all of it into a folder of the device. */
    void setAside(Path area, String reason) throws IOException;

    /** Takes in a file that has passed {@link DiskFormat#verifySetAside}. The file itself stays where it is. */
    void putBack(Path path, ObjectFile file) throws IOException;

    /** Stores it as its policy's {@code disk_format} has it, if it came before that was changed. */
    default void convert() throws IOException {}
}
