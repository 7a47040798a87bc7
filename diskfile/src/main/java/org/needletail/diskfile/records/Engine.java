package org.needletail.diskfile.records;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.needletail.node.disk.MediaErrors;
import org.needletail.node.disk.NativeLibrary;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.Cache;
import org.rocksdb.ColumnFamilyDescriptor;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.ColumnFamilyOptions;
import org.rocksdb.CompressionType;
import org.rocksdb.DBOptions;
import org.rocksdb.Env;
import org.rocksdb.Filter;
import org.rocksdb.IndexType;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.LRUCache;
import org.rocksdb.NativeLibraryLoader;
import org.rocksdb.Priority;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksObject;
import org.rocksdb.Status;
import org.rocksdb.WALRecoveryMode;
import org.rocksdb.WriteOptions;

/**
 * How RocksDB is set up for one node's stores. Each has two column families. The index is small, and in order of hash.
 * The entries are in order of arrival, so compaction need not rewrite them until some have been deleted.
 */
final class Engine implements AutoCloseable {
    static final long ENTRIES_BUFFER = 8 << 20;
    static final long FILE_SIZE = 16 << 20;

    /** What a flush and one step of a compaction need on the disk, at most. */
    static final long WORKING_ROOM = 8 * FILE_SIZE;

    private static final long INDEX_BUFFER = 2 << 20;
    private static final long MAX_LOG = 64 << 20;

    /** Shared by all devices. It holds the index and the files' own tables, never an entry. */
    private static final long CACHE = 16 << 20;

    private static final int OPEN_FILES = 256;
    private static final byte[] ENTRIES = "entries".getBytes(US_ASCII);

    /** How a store is opened. */
    enum Mode {
        CREATE,
        USUAL,
        /** Leaves what the log has where it is, for lack of room. */
        CRAMPED,
        /** Passes over damage in the write-ahead log, and compacts nothing. */
        DAMAGED,
        READ_ONLY,
        /** Passes over damage in the log without a word, and so vouches for nothing. */
        READ_UNSURE;

        boolean isReadOnly() {
            return this == READ_ONLY || this == READ_UNSURE;
        }
    }

    final ReadOptions cached;
    final ReadOptions uncached;
    final WriteOptions unsynced;

    private final Cache cache;
    private final Filter bloom;
    private final ColumnFamilyOptions index;
    private final ColumnFamilyOptions entries;
    private final AtomicInteger devices = new AtomicInteger();

    Engine() {
        NativeLibrary.load("RocksDB", "java.io.tmpdir", folder -> {
            NativeLibraryLoader.getInstance().loadLibrary(folder.toString());
            RocksDB.loadLibrary();
        });
        cache = new LRUCache(CACHE, 3);
        bloom = new BloomFilter(10);
        index = family(INDEX_BUFFER, table().setFilterPolicy(bloom).setPartitionFilters(true))
                .setMaxBytesForLevelBase(16 * INDEX_BUFFER)
                .setMemtablePrefixBloomSizeRatio(0.02)
                .setMemtableWholeKeyFiltering(true);
        entries = family(ENTRIES_BUFFER, table().setMetadataBlockSize(1024)).setMaxBytesForLevelBase(2 * FILE_SIZE);
        cached = new ReadOptions();
        uncached = new ReadOptions().setFillCache(false);
        unsynced = new WriteOptions();
    }

    /** In parts, so that memory does not grow with the store. */
    private BlockBasedTableConfig table() {
        return new BlockBasedTableConfig()
                .setBlockCache(cache)
                .setIndexType(IndexType.kTwoLevelIndexSearch)
                .setCacheIndexAndFilterBlocks(true)
                .setPinTopLevelIndexAndFilter(true);
    }

    private static ColumnFamilyOptions family(long buffer, BlockBasedTableConfig table) {
        return new ColumnFamilyOptions()
                .setTableFormatConfig(table)
                .setCompressionType(CompressionType.NO_COMPRESSION)
                .setWriteBufferSize(buffer)
                .setTargetFileSizeBase(FILE_SIZE)
                .setMaxCompactionBytes(4 * FILE_SIZE);
    }

    /** Each device brings its own two threads, so that one which hangs holds up no other. */
    void addDevice() {
        int count = devices.incrementAndGet();
        Env.getDefault()
                .incBackgroundThreadsIfNeeded(count, Priority.HIGH)
                .incBackgroundThreadsIfNeeded(count, Priority.LOW);
    }

    /** Adds the index's handle to {@code families}, and then the entries'. */
    RocksDB open(Path folder, Mode mode, List<ColumnFamilyHandle> families) throws RocksDBException {
        try (var options = new DBOptions();
                var forIndex = new ColumnFamilyOptions(index);
                var forEntries = new ColumnFamilyOptions(entries)) {
            options.setCreateIfMissing(mode == Mode.CREATE)
                    .setCreateMissingColumnFamilies(mode == Mode.CREATE)
                    .setWalRecoveryMode(
                            mode == Mode.DAMAGED || mode == Mode.READ_UNSURE
                                    ? WALRecoveryMode.SkipAnyCorruptedRecords
                                    : WALRecoveryMode.TolerateCorruptedTailRecords)
                    .setManualWalFlush(true)
                    // After a failed sync the log may be only in the page cache, so it is written anew if there is
                    // room.
                    .setAvoidFlushDuringRecovery(mode == Mode.CRAMPED)
                    .setMaxTotalWalSize(MAX_LOG)
                    .setAllowFAllocate(false)
                    .setMaxBgErrorResumeCount(0)
                    .setMaxOpenFiles(OPEN_FILES)
                    .setTableCacheNumshardbits(2)
                    .setMaxBackgroundJobs(2)
                    .setMaxManifestFileSize(FILE_SIZE)
                    .setEnableWriteThreadAdaptiveYield(false)
                    .setAllowConcurrentMemtableWrite(false)
                    .setStatsDumpPeriodSec(0)
                    .setStatsPersistPeriodSec(0)
                    .setInfoLogLevel(InfoLogLevel.WARN_LEVEL)
                    .setMaxLogFileSize(1 << 20)
                    .setKeepLogFileNum(2);
            List<ColumnFamilyDescriptor> both = List.of(
                    new ColumnFamilyDescriptor(
                            RocksDB.DEFAULT_COLUMN_FAMILY, forIndex.setDisableAutoCompactions(mode == Mode.DAMAGED)),
                    new ColumnFamilyDescriptor(ENTRIES, forEntries.setDisableAutoCompactions(mode == Mode.DAMAGED)));
            if (mode.isReadOnly()) {
                return RocksDB.openReadOnly(options, folder.toString(), both, families);
            }
            RocksDB db = RocksDB.open(options, folder.toString(), both, families);
            // RocksDB has looked at only a few. A compaction may remove others meanwhile, but not while they are live.
            List<Path> missing = tablesOf(db).filter(Files::notExists).toList();
            if (!missing.isEmpty() && tablesOf(db).anyMatch(missing::contains)) {
                db.close();
                families.clear();
                throw corruption("a table is missing: " + missing.getFirst());
            }
            return db;
        }
    }

    private static Stream<Path> tablesOf(RocksDB db) {
        return db.getLiveFilesMetaData().stream().map(table -> Path.of(table.path(), table.fileName()));
    }

    static RocksDBException corruption(String cause) {
        return new RocksDBException(cause, new Status(Status.Code.Corruption, Status.SubCode.None, null));
    }

    /** Whether the stored bytes are at fault, and not the process or the room on the disk. */
    static boolean isDamage(RocksDBException error) {
        return isCorruption(error) || MediaErrors.isMediaError(new IOException(error.getMessage()));
    }

    static boolean isDamageOrLoss(RocksDBException error) {
        return isDamage(error) || isLoss(error);
    }

    /** Whether a file is missing. These words are RocksDB's own. */
    static boolean isLoss(RocksDBException error) {
        return String.valueOf(error.getMessage()).contains("No such file or directory");
    }

    static boolean isCorruption(RocksDBException error) {
        return error.getStatus() != null && error.getStatus().getCode() == Status.Code.Corruption;
    }

    /** Once every store is closed. */
    @Override
    public void close() {
        Stream.of(cached, uncached, unsynced, index, entries, bloom, cache).forEach(RocksObject::close);
    }
}
