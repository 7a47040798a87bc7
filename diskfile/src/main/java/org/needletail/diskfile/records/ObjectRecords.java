package org.needletail.diskfile.records;

import io.netty.buffer.ByteBuf;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.ObjectFile;
import org.needletail.node.disk.Disk;

/**
 * One object's head and entries in one open store. It stays with that store: after a failure another would vouch for
 * writes that it has never seen. Its methods belong on the disk's threads.
 */
final class ObjectRecords {
    final RecordStore store;
    final ObjectStripe stripe;

    private final DiskFile object;
    private final Tally tally;
    private final byte[] key;
    private volatile @Nullable Seen seen;

    /** The stripe's count of folder changes when the folder was last found empty. */
    private volatile long emptyAt = -1;

    /** A head, which is current while the stripe's last write is the same. */
    private record Seen(Head head, long lastWrite) {}

    ObjectRecords(RecordStore store, DiskFile object) {
        this.store = store;
        this.object = object;
        stripe = store.stripe(object.hash());
        tally = store.tally(object.partition());
        key = Keys.object(Keys.HEAD, object.partition(), object.hash());
    }

    /** As it is now. */
    Head head() throws IOException {
        long lastWrite = stripe.lastWrite;
        Seen last = seen;
        // Another's write can be read before it is counted, and all that time it has the lock.
        if (last != null
                && isSettled()
                && last.lastWrite == lastWrite
                && lastWrite == stripe.lastWrite
                && !store.isRetired()) {
            return last.head;
        }
        Head head = Head.decode(store.get(key));
        seen = new Seen(head, lastWrite);
        return head;
    }

    /** Whether the index alone shows that the object has no file. */
    boolean hasOnlyRecords() throws IOException {
        // In this order, since a head lists its files before they count as settled.
        return tally.isSettled() && !head().hasFiles();
    }

    /** The names in the object's folder. That there are none is remembered, since one request asks several times. */
    List<String> namesIn(Disk.Task<List<String>> folder) throws IOException {
        long changes = stripe.folderChanges;
        if (emptyAt == changes) {
            return List.of();
        }
        // Whoever has the lock may have counted a change that it has yet to make.
        boolean isSettled = !stripe.lock.isLocked();
        List<String> names = folder.call();
        emptyAt = names.isEmpty() && isSettled ? changes : -1;
        return names;
    }

    private boolean isSettled() {
        return !stripe.lock.isLocked() || stripe.lock.isHeldByCurrentThread();
    }

    Closeable lock() {
        stripe.lock.lock();
        return stripe.lock::unlock;
    }

    /** Under the lock. Gives what to {@link RecordStore#sync}. See {@link RecordStore#write}. */
    long write(Head after, @Nullable ByteBuf added) throws IOException {
        Head before = head();
        long number = tally.write(object, before, after, () -> store.write(key, before, after, added));
        stripe.lastWrite = number;
        seen = new Seen(after, number);
        return number;
    }

    /** Under the lock. */
    void remove(List<ObjectFile> files) throws IOException {
        Head after = head().without(files);
        if (!after.equals(head())) {
            var _ = write(after, null);
        }
    }

    /** Under the lock, for records of which the folder now has durable copies. */
    void replaceByFiles(List<ObjectFile> files) throws IOException {
        if (!files.isEmpty()) {
            List<String> all = head().names(item -> !item.isRecord());
            files.forEach(file -> all.add(file.name()));
            store.sync(write(head().without(files).withFiles(all), null));
        }
    }

    /** Throws {@link NoSuchFileException} if a later write has removed it, and {@link DamagedFileException} unless it is sound. */
    Entry read(Head.Item item) throws IOException {
        ByteBuf bytes = store.entry(item);
        if (bytes == null) {
            if (head().items().contains(item)) {
                throw new DamagedFileException("its record is missing");
            }
            throw new NoSuchFileException(object + "/" + item.name());
        }
        try {
            return Entry.decode(object.hash(), item.name(), bytes);
        } catch (DamagedFileException | RuntimeException e) {
            bytes.release();
            throw e;
        }
    }

    /** Any thread may ask. */
    boolean isSynced() {
        return !stripe.lock.isLocked() && store.isSynced(stripe.lastWrite);
    }

    private byte[] markKey() {
        return Keys.object(Keys.MARK, object.partition(), object.hash());
    }

    boolean isMarked() throws IOException {
        return store.get(markKey()) != null;
    }

    /** Under the lock, before the folder changes. So no crash keeps the change without the mark. */
    @SuppressWarnings("NonAtomicVolatileUpdate") // Only the holder of the lock writes it.
    void mark() throws IOException {
        stripe.folderChanges++;
        // Whoever has set it had the lock until it was synced.
        if (!isMarked()) {
            store.flag(markKey(), true);
            store.sync();
        }
        tally.marked();
    }

    void unmark() throws IOException {
        store.flag(markKey(), false);
    }
}
