package org.needletail.diskfile.records;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.Partition;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.NativeAccess;
import org.needletail.node.disk.SharedSync;
import org.needletail.transport.stream.Buffers;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.Slice;
import org.rocksdb.WriteBatch;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One device's store, from when it is opened until it fails or is closed. A write can be read at once, and is durable
 * after {@link #sync}. Writes become durable in their order, so a removal never outlives what has replaced it.
 */
final class RecordStore {
    private static final Logger LOG = LoggerFactory.getLogger(RecordStore.class);

    /** Added to the count of users once no new ones are taken. */
    private static final int RETIRED = Integer.MIN_VALUE;

    private static final int STRIPES = 512;

    private final Disk disk;
    private final Path folder;
    private final Engine engine;
    private final RocksDB db;
    private final ColumnFamilyHandle index;
    private final ColumnFamilyHandle entries;
    private final boolean isReadOnly;
    private final SharedSync syncs;
    private final AtomicInteger users = new AtomicInteger();
    private final CompletableFuture<Boolean> closed = new CompletableFuture<>();
    private final AtomicLong lastEntry = new AtomicLong();
    private final AtomicLong size = new AtomicLong();
    private final AtomicLong garbage = new AtomicLong();
    private final Map<Long, Tally> tallies = new ConcurrentHashMap<>();
    private final ObjectStripe[] stripes =
            Stream.generate(ObjectStripe::new).limit(STRIPES).toArray(ObjectStripe[]::new);
    private volatile boolean isDamaged;
    private volatile boolean hasFailedToSync;

    /** A use of the engine. */
    interface Use<T extends @Nullable Object> {
        T of(RocksDB db, ColumnFamilyHandle index, ColumnFamilyHandle entries) throws RocksDBException, IOException;
    }

    /** Hears of the keys of a range, in order. */
    interface Visitor {
        void visit(byte[] key, byte[] value) throws IOException;
    }

    RecordStore(Disk disk, Engine engine, Path folder, Engine.Mode mode) throws RocksDBException {
        this.disk = disk;
        this.folder = folder;
        this.engine = engine;
        isReadOnly = mode.isReadOnly();
        List<ColumnFamilyHandle> families = new ArrayList<>();
        db = engine.open(folder, mode, families);
        index = families.getFirst();
        entries = families.getLast();
        syncs = new SharedSync(
                disk, mode == Engine.Mode.READ_UNSURE ? -1 : db.getLatestSequenceNumber(), this::syncLog);
        try (RocksIterator last = db.newIterator(entries, engine.uncached)) {
            if (mode != Engine.Mode.READ_UNSURE) {
                last.seekToLast();
                last.status();
                // By the clock too, so that the number of an entry that damage has taken is not given out again.
                lastEntry.set(Math.max(
                        last.isValid() ? ByteBuffer.wrap(last.key()).getLong() : 0,
                        InstantSource.system().millis() << 12));
                size.set(db.getLongProperty(entries, "rocksdb.live-sst-files-size"));
                if (db.getLatestSequenceNumber() < HighWaterMark.of(folder)) {
                    throw Engine.corruption("its log has lost writes that were synced");
                }
                byte[] counted = db.get(index, Keys.GARBAGE);
                garbage.set(counted == null ? 0 : ByteBuffer.wrap(counted).getLong());
            }
        } catch (RocksDBException e) {
            retire();
            closed.join();
            throw e;
        }
    }

    boolean isReadOnly() {
        return isReadOnly;
    }

    /** Whether it has failed on damage, and must be salvaged. */
    boolean isDamaged() {
        return isDamaged;
    }

    /** For another cause than a full or read-only disk. */
    boolean hasFailedToSync() {
        return hasFailedToSync;
    }

    boolean isRetired() {
        return users.get() < 0;
    }

    /** Takes no new users, and closes after the last. */
    void retire() {
        if (enter()) {
            users.getAndUpdate(count -> count | RETIRED);
            db.cancelAllBackgroundWork(false);
            leave();
        }
    }

    /** Completes once it has closed. */
    CompletableFuture<Boolean> closed() {
        return closed;
    }

    private boolean enter() {
        return users.getAndUpdate(count -> count < 0 ? count : count + 1) >= 0;
    }

    private void leave() {
        if (users.decrementAndGet() == RETIRED) {
            // It waits for the disk, which may have hung.
            Thread.ofPlatform().daemon().name("close-records-" + disk.name()).start(() -> {
                index.close();
                entries.close();
                db.close();
                closed.complete(true);
            });
        }
    }

    /** A failure that is not the disk's fault leaves the store open. */
    <T extends @Nullable Object> T read(Use<T> use) throws IOException {
        return use(NativeAccess.Kind.READ, use);
    }

    /** RocksDB takes no writes after a failure, so any retires the store. */
    <T extends @Nullable Object> T change(Use<T> use) throws IOException {
        return change(NativeAccess.Kind.WRITE, use);
    }

    private <T extends @Nullable Object> T change(NativeAccess.Kind kind, Use<T> use) throws IOException {
        if (isReadOnly) {
            throw new DiskUnavailableException(
                    "the records of device " + disk.name() + " can only be read; the log tells why");
        }
        return use(kind, use);
    }

    private <T extends @Nullable Object> T use(NativeAccess.Kind kind, Use<T> use) throws IOException {
        boolean changes = kind != NativeAccess.Kind.READ;
        if (!enter()) {
            throw new DiskUnavailableException("the records of device " + disk.name() + " have just been closed");
        }
        try {
            announce(kind);
            return use.of(db, index, entries);
        } catch (RocksDBException e) {
            if (!isRetired() && (changes || Engine.isDamage(e) || (Engine.isLoss(e) && !isReadOnly))) {
                LOG.error("Closing the records of device {}: {}", disk.name(), e.getMessage());
                hasFailedToSync = changes && Engine.isDamage(e);
                isDamaged = changes ? Engine.isCorruption(e) : Engine.isDamage(e);
                retire();
            }
            throw new DiskUnavailableException(
                    "the records of device " + disk.name() + " have failed: " + e.getMessage(), e);
        } finally {
            leave();
        }
    }

    private void announce(NativeAccess.Kind kind) throws RocksDBException {
        try {
            NativeAccess.announce(kind, folder);
        } catch (IOException e) {
            throw new RocksDBException(e.getMessage());
        }
    }

    byte @Nullable [] get(byte[] key) throws IOException {
        return this.<byte @Nullable []>read((db, index, _) -> db.get(index, engine.cached, key));
    }

    /** Null if there is none. Damage here costs only this entry. The caller releases the result. */
    @Nullable
    ByteBuf entry(Head.Item item) throws IOException {
        ByteBuf room = Buffers.allocate(Long.BYTES + item.length()).writeLong(item.entry());
        try {
            int length = read((db, _, entries) -> {
                try {
                    return db.get(
                            entries, engine.uncached, room.nioBuffer(), room.nioBuffer(Long.BYTES, item.length()));
                } catch (RocksDBException e) {
                    if (Engine.isLoss(e)) {
                        throw e;
                    }
                    throw Engine.isCorruption(e)
                            ? new DamagedFileException("its record lies in a damaged block")
                            : new IOException(e.getMessage(), e);
                }
            });
            return length == RocksDB.NOT_FOUND
                    ? null
                    : room.setIndex(Long.BYTES, Long.BYTES + Math.min(length, item.length()))
                            .retain();
        } finally {
            room.release();
        }
    }

    long newEntry() {
        return lastEntry.incrementAndGet();
    }

    /**
     * Replaces a head, and removes the entries that it no longer has, all at once. Gives what to {@link #sync}.
     *
     * @param added the entry of the last item, if that is new
     */
    long write(byte[] key, Head before, Head after, @Nullable ByteBuf added) throws IOException {
        return change((db, index, entries) -> {
            try (var batch = new WriteBatch(added == null ? 256 : added.readableBytes() + 256)) {
                if (added != null) {
                    ByteBuf number = Buffers.allocate(Long.BYTES)
                            .writeLong(after.items().getLast().entry());
                    try {
                        size.addAndGet(added.readableBytes());
                        batch.put(entries, number.nioBuffer(), added.nioBuffer());
                    } finally {
                        number.release();
                    }
                }
                long freed = 0;
                for (Head.Item item : before.items()) {
                    if (item.hasEntry() && !after.items().contains(item)) {
                        batch.delete(entries, Keys.of(item.entry()));
                        freed += item.length();
                    }
                }
                if (freed > 0) {
                    batch.put(index, Keys.GARBAGE, Keys.of(garbage.addAndGet(freed)));
                }
                if (after.items().isEmpty()) {
                    batch.delete(index, key);
                } else {
                    batch.put(index, key, after.encode());
                }
                db.write(engine.unsynced, batch);
                if (after.items().size() < before.items().size() && added == null) {
                    // Nobody may sync a removal, which should at least outlast the process.
                    db.flushWal(false);
                }
                return db.getLatestSequenceNumber();
            }
        });
    }

    /** Sets or clears a key that has no value. */
    void flag(byte[] key, boolean isSet) throws IOException {
        var _ = change((db, index, _) -> {
            if (isSet) {
                db.put(index, engine.unsynced, key, new byte[0]);
            } else {
                db.delete(index, engine.unsynced, key);
            }
            return true;
        });
    }

    /** Makes all that can be read durable. Any thread may call this. */
    void sync() throws IOException {
        sync(read((db, _, _) -> db.getLatestSequenceNumber()));
    }

    void sync(long write) throws IOException {
        syncs.await(write);
    }

    boolean isSynced(long write) {
        return syncs.covers(write);
    }

    private long syncLog() throws IOException {
        return change(NativeAccess.Kind.SYNC, (db, _, _) -> {
            long written = db.getLatestSequenceNumber();
            db.flushWal(true);
            return written;
        });
    }

    void scan(byte[] prefix, Visitor visitor) throws IOException {
        scan(prefix, Supplier::get, visitor);
    }

    /** It sees the index as it is at the moment when {@code opener} opens the iterator. */
    void scan(byte[] prefix, Function<Supplier<RocksIterator>, RocksIterator> opener, Visitor visitor)
            throws IOException {
        var _ = read((db, index, _) -> {
            try (var end = new Slice(Keys.endOf(prefix));
                    ReadOptions options = new ReadOptions(engine.uncached).setIterateUpperBound(end);
                    RocksIterator keys = opener.apply(() -> db.newIterator(index, options))) {
                for (keys.seek(prefix); keys.isValid(); keys.next()) {
                    visitor.visit(keys.key(), keys.value());
                }
                keys.status();
                return true;
            }
        });
    }

    /** The numbers of the partitions that have a head. */
    List<Integer> partitions(Policy policy, int limit) throws IOException {
        return read((db, index, _) -> {
            byte[] prefix = Keys.policy(Keys.HEAD, policy.index());
            try (var end = new Slice(Keys.endOf(prefix));
                    ReadOptions options = new ReadOptions(engine.uncached).setIterateUpperBound(end);
                    RocksIterator keys = db.newIterator(index, options)) {
                List<Integer> numbers = new ArrayList<>();
                for (keys.seek(prefix); keys.isValid() && numbers.size() < limit; ) {
                    numbers.add(Keys.partitionIn(keys.key()));
                    keys.seek(Keys.endOf(Keys.partition(Keys.HEAD, policy.index(), numbers.getLast())));
                }
                keys.status();
                return numbers;
            }
        });
    }

    ObjectStripe stripe(String hash) {
        return stripes[hash.hashCode() & (STRIPES - 1)];
    }

    Tally tally(Partition partition) {
        return tallies.computeIfAbsent((long) partition.policy().index() << 32 | partition.number(), _ -> new Tally());
    }

    /** About how many bytes its entries take, deleted ones too. */
    AtomicLong size() {
        return size;
    }

    /** Syncs it, and notes how far. It belongs on the disk's threads. */
    void checkpoint() throws IOException {
        long written = read((db, _, _) -> db.getLatestSequenceNumber());
        sync(written);
        HighWaterMark.raise(folder, written);
        RocksDB.LiveFiles files = read((db, _, _) -> db.getLiveFiles(false));
        for (String file : files.files) {
            if (file.startsWith("/MANIFEST-")) {
                HighWaterMark.raiseManifest(folder, file.substring(1), files.manifestFileSize);
            }
        }
    }

    /** About how many bytes of deleted entries still take up room. */
    AtomicLong garbage() {
        return garbage;
    }
}
