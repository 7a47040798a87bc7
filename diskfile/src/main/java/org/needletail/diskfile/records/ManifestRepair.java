package org.needletail.diskfile.records;

import static java.lang.foreign.ValueLayout.ADDRESS;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.needletail.node.disk.Folders;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.FlushOptions;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.SstFileReader;

/** Makes a store with a new manifest from links to the tables and logs of one that it leaves as it is. */
final class ManifestRepair {
    /** No entry has this number. */
    private static final long PLACEHOLDER = 0;

    private ManifestRepair() {}

    /** The files that hold records. */
    static List<Path> tablesAndLogs(Path store) throws IOException {
        return Folders.entries(store).stream()
                .filter(file -> Folders.nameOf(file).matches("\\d+\\.(sst|log)"))
                .toList();
    }

    static void run(Engine engine, Path store, Path target) throws IOException, RocksDBException {
        nameTheFamilyOfEntries(engine, target);
        link(store, ".sst", target);
        repair(target);
        requireDamageIn(target.resolve("lost"));
        // The repair would pass over a log that it failed to read. Opening the store does not.
        link(store, ".log", target);

        List<ColumnFamilyHandle> families = new ArrayList<>();
        try (RocksDB db = engine.open(target, Engine.Mode.DAMAGED, families)) {
            db.delete(families.getLast(), Keys.of(PLACEHOLDER));
            // The tables have lost their levels, so until they are merged a read may find an older head first.
            db.compactRange(families.getFirst());
        }
    }

    private static void link(Path store, String ending, Path target) throws IOException {
        for (Path file : tablesAndLogs(store)) {
            if (Folders.nameOf(file).endsWith(ending)) {
                Files.createLink(target.resolve(file.getFileName()), file);
            }
        }
    }

    /** The repair leaves out a table after any error, such as a lack of file handles, and reports success. */
    static void requireDamageIn(Path leftOut) throws IOException, RocksDBException {
        for (Path table : tablesAndLogs(leftOut)) {
            try (var options = new Options();
                    var reader = new SstFileReader(options)) {
                reader.open(table.toString());
                reader.verifyChecksum();
                throw new IOException("RocksDB's repair has left out " + table.getFileName() + ", which is sound");
            } catch (RocksDBException e) {
                TableKeys.requireDamage(e);
            }
        }
    }

    /** RocksDB learns of families from tables alone, and would drop the entries of a store that has them all in its log. */
    private static void nameTheFamilyOfEntries(Engine engine, Path target) throws IOException, RocksDBException {
        List<ColumnFamilyHandle> families = new ArrayList<>();
        try (RocksDB db = engine.open(target, Engine.Mode.CREATE, families);
                var flush = new FlushOptions()) {
            db.put(families.getLast(), Keys.of(PLACEHOLDER), new byte[0]);
            db.flush(flush, families.getLast());
        }
        for (Path file : tablesAndLogs(target)) {
            if (Folders.nameOf(file).endsWith(".sst")) {
                // A store's own first file of that number is a manifest.
                Files.move(file, target.resolve("000001.sst"));
            } else {
                Files.delete(file);
            }
        }
    }

    /** RocksDB's library has this function, and its Java classes do not. */
    @SuppressWarnings("restricted")
    private static void repair(Path folder) throws IOException {
        String failure;
        try (Arena arena = Arena.ofConfined()) {
            var options = (MemorySegment) function("rocksdb_options_create", FunctionDescriptor.of(ADDRESS))
                    .invokeExact();
            MemorySegment error = arena.allocate(ADDRESS);
            function("rocksdb_repair_db", FunctionDescriptor.ofVoid(ADDRESS, ADDRESS, ADDRESS))
                    .invokeExact(options, arena.allocateFrom(folder.toString()), error);
            function("rocksdb_options_destroy", FunctionDescriptor.ofVoid(ADDRESS))
                    .invokeExact(options);
            MemorySegment text = error.get(ADDRESS, 0);
            failure = text.address() == 0
                    ? null
                    : text.reinterpret(Integer.MAX_VALUE).getString(0);
            function("rocksdb_free", FunctionDescriptor.ofVoid(ADDRESS)).invokeExact(text);
        } catch (Throwable e) {
            throw new IOException("cannot call RocksDB's repair", e);
        }
        if (failure != null) {
            throw new IOException(failure);
        }
    }

    @SuppressWarnings("restricted")
    private static MethodHandle function(String name, FunctionDescriptor descriptor) {
        return Linker.nativeLinker().downcallHandle(SymbolLookup.loaderLookup().findOrThrow(name), descriptor);
    }
}
