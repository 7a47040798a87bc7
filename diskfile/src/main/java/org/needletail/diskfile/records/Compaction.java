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

    /** What a flush and a compaction need at most, as of the last run. */
    private volatile long headroom;

    long headroom() {
        return headroom;
    }

    synchronized void run(Disk disk, RecordStore store) throws IOException {
        long free = disk.call(() -> disk.store().getUsableSpace());
        try (CarrierThreads.Loan _ = CarrierThreads.borrow()) {
            var _ = store.change((db, index, entries) -> {
                long buffered = db.getAggregatedLongProperty("rocksdb.cur-size-all-mem-tables");
                long size = buffered + db.getLongProperty(entries, "rocksdb.live-sst-files-size");
                long garbage = store.garbage().get();
                boolean isQuiet = db.getLatestSequenceNumber() == lastSequence;
                headroom = Math.min(2 * size, 4 * Engine.FILE_SIZE);
                // Each byte that is left is rewritten, so it waits for enough to be gained, unless room is short.
                if (garbage > WORTH_WHILE && garbage > size / (free < garbage + headroom + size / 50 ? 100 : 4)) {
                    compact(db, entries);
                    compact(db, index);
                    db.put(index, Keys.GARBAGE, Keys.of(store.garbage().addAndGet(-garbage)));
                } else if (isQuiet && buffered > WORTH_FLUSHING) {
                    try (var options = new FlushOptions()) {
                        db.flush(options, List.of(index, entries));
                    }
                }
                lastSequence = db.getLatestSequenceNumber();
                return true;
            });
        }
    }

    /** A few tables at a time, so that a disk which is nearly full has room for their copies. */
    private static void compact(RocksDB db, ColumnFamilyHandle family) throws RocksDBException {
        try (var options = new CompactRangeOptions().setExclusiveManualCompaction(false)) {
            db.compactRange(family, null, null, options);
        }
    }
}
