package org.needletail.diskfile.records;

import java.io.IOException;
import java.util.List;
import org.needletail.common.threads.CarrierThreads;
import org.needletail.node.disk.Disk;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.CompactRangeOptions;
import org.rocksdb.FlushOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;

/** Gives back the room of one store's deleted entries, and the memory of one that has gone quiet. It may take long. */
final class Compaction {
    private static final long WORTH_WHILE = 256 << 10;
    private static final long WORTH_FLUSHING = 2 << 20;

    private long lastSequence;

    /** What a flush and a compaction may need on the disk. */
    static long headroom(RecordStore store) {
        return Math.min(store.size().get(), Engine.WORKING_ROOM);
    }

    /** False if there is room to be gained, and too little to do it in. */
    synchronized boolean run(Disk disk, RecordStore store) throws IOException {
        long free = disk.call(() -> disk.store().getUsableSpace());
        long total = disk.call(() -> disk.store().getTotalSpace());
        try (CarrierThreads.Loan _ = CarrierThreads.borrow()) {
            return store.change((db, index, entries) -> {
                long buffered = db.getLongProperty(entries, "rocksdb.cur-size-all-mem-tables");
                long size = buffered + db.getLongProperty(entries, "rocksdb.live-sst-files-size");
                long garbage = store.garbage().get();
                boolean isCramped = free < total / 20 + Math.min(size, Engine.WORKING_ROOM);
                // What is left is rewritten, so it waits until enough can be gained.
                boolean isDue = garbage > Math.max(WORTH_WHILE, size / (isCramped ? 100 : 4));
                boolean hasRoom = free > Math.min(size - garbage, Engine.WORKING_ROOM);
                if (isDue && hasRoom) {
                    compact(db, entries);
                    compact(db, index);
                    db.put(index, Keys.GARBAGE, Keys.of(store.garbage().addAndGet(-garbage)));
                    size = db.getLongProperty(entries, "rocksdb.live-sst-files-size");
                } else if (db.getLatestSequenceNumber() == lastSequence
                        && buffered > WORTH_FLUSHING
                        && free > 2 * buffered) {
                    try (var options = new FlushOptions()) {
                        db.flush(options, List.of(index, entries));
                    }
                }
                store.size().set(size);
                lastSequence = db.getLatestSequenceNumber();
                return hasRoom || !isDue;
            });
        }
    }

    /** RocksDB takes a few tables at a time. */
    private static void compact(RocksDB db, ColumnFamilyHandle family) throws RocksDBException {
        try (var options = new CompactRangeOptions().setExclusiveManualCompaction(false)) {
            db.compactRange(family, null, null, options);
        }
    }
}
