package org.needletail.diskfile.records;

import io.netty.buffer.ByteBuf;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.FileMetadata;
import org.needletail.node.disk.Disks;
import org.needletail.node.disk.DurableFiles;
import org.rocksdb.RocksDBException;

/** Reads the metadata of a device's records, changing nothing, and also beside a server that has the store open. */
public final class RecordInspection {
    private static final int ATTEMPTS = 3;

    /** Hears of each record that has metadata. */
    public interface Inspector {
        void inspect(String hash, String name, FileMetadata metadata);

        void unreadable(String hash, String name, IOException cause);

        /** Hears of the names of all an object's records, commits too. */
        default void listed(String hash, List<String> names) {}
    }

    private RecordInspection() {}

    public static void walk(Path device, Policy policy, Inspector inspector) throws IOException {
        Path folder = StoreOpener.storeOn(device);
        if (Files.notExists(folder)) {
            throw new IOException("its store of records is missing");
        }
        try (var engine = new Engine();
                var disks = new Disks(DurableFiles.parent(device), false, 1)) {
            var last = new AtomicReference<>(new byte[0]);
            // A server may remove a file that this has yet to read. It then goes on with a fresh view.
            for (int failures = 0; ; ) {
                byte[] from = last.get();
                try {
                    walk(
                            new RecordStore(disks.holding(device), engine, folder, Engine.Mode.READ_UNSURE),
                            policy,
                            last,
                            inspector);
                    return;
                } catch (IOException | RocksDBException e) {
                    failures = Arrays.equals(from, last.get()) ? failures + 1 : 0;
                    if (failures == ATTEMPTS) {
                        throw new IOException(e.getMessage(), e);
                    }
                }
            }
        }
    }

    private static void walk(RecordStore store, Policy policy, AtomicReference<byte[]> last, Inspector inspector)
            throws IOException {
        try {
            store.scan(Keys.policy(Keys.HEAD, policy.index()), (key, value) -> {
                if (Arrays.compareUnsigned(key, last.get()) > 0) {
                    Head head = Head.decode(value);
                    for (Head.Item item : head.items()) {
                        if (item.hasEntry()) {
                            inspect(store, Keys.hashIn(key), item, inspector);
                        }
                    }
                    inspector.listed(Keys.hashIn(key), head.names(Head.Item::isRecord));
                    last.set(key);
                }
            });
        } finally {
            store.retire();
            store.closed().join();
        }
    }

    private static void inspect(RecordStore store, String hash, Head.Item item, Inspector inspector)
            throws IOException {
        ByteBuf bytes = null;
        try {
            bytes = store.entry(item);
            if (bytes == null) {
                throw new DamagedFileException("its record is missing");
            }
            inspector.inspect(
                    hash, item.name(), Entry.decode(hash, item.name(), bytes).metadata());
        } catch (DamagedFileException e) {
            inspector.unreadable(hash, item.name(), e);
        } finally {
            ReferenceCountUtil.release(bytes);
        }
    }
}
