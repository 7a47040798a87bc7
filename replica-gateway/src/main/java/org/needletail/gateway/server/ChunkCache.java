package org.needletail.gateway.server;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serialized chunks on disk, up to a size, the least recently used going first. It starts empty, so it needs no sync. */
final class ChunkCache {
    private static final Logger LOG = LoggerFactory.getLogger(ChunkCache.class);

    /** What a small file takes on a disk. */
    private static final long LEAST_WEIGHT = 4096;

    private static final long MAX_IN_MEMORY = 16 << 20;
    private static final Pattern OWN_FILE = Pattern.compile("\\d+\\.chunk");

    private final Path folder;
    private final long capacity;
    private final Map<ChunkName, Entry> entries = new LinkedHashMap<>(16, 0.75f, true);
    private long used;
    private long files;

    private long inMemory;

    /** The bytes are those of a small chunk, for which opening its file would be most of a request. */
    @SuppressWarnings("ArrayRecordComponent") // Entries are never compared.
    private record Entry(Path file, long size, String etag, byte @Nullable [] bytes) {
        long weight() {
            return Math.max(size, LEAST_WEIGHT);
        }
    }

    ChunkCache(Path folder, long capacity) throws IOException {
        this.folder = folder;
        this.capacity = capacity;
        for (Path file : Folders.entries(folder)) {
            if (OWN_FILE.matcher(Folders.nameOf(file)).matches()) {
                Files.delete(file);
            }
        }
    }

    @Nullable
    ServedChunk open(ChunkName name) {
        Entry entry;
        synchronized (this) {
            entry = entries.get(name);
        }
        if (entry != null && entry.bytes != null) {
            return ServedChunk.inMemory(entry.bytes, entry.etag);
        }
        try {
            return entry == null ? null : ServedChunk.inFile(FileChannel.open(entry.file), entry.size, entry.etag);
        } catch (IOException evictedOrLost) {
            return null;
        }
    }

    /** The caller keeps others from storing or removing the same name meanwhile. A failure only costs a later miss. */
    void store(ChunkName name, byte[] chunk, String etag) {
        remove(name);
        Entry entry = reserve(chunk, etag);
        if (entry == null) {
            return;
        }
        try (FileChannel file = DurableFiles.create(entry.file)) {
            DurableFiles.writeFully(file, ByteBuffer.wrap(chunk));
        } catch (IOException e) {
            LOG.warn("Chunk {} cannot be cached: {}", name, e.toString());
            discard(entry);
            return;
        }
        synchronized (this) {
            entries.put(name, entry);
        }
    }

    /** Makes room first, so that files that are being written count too. Null if there can be none. */
    private synchronized @Nullable Entry reserve(byte[] chunk, String etag) {
        boolean keep = chunk.length <= LEAST_WEIGHT && inMemory + chunk.length <= MAX_IN_MEMORY;
        var entry = new Entry(folder.resolve(files++ + ".chunk"), chunk.length, etag, keep ? chunk : null);
        Iterator<Entry> oldest = entries.values().iterator();
        while (entry.weight() <= capacity && used + entry.weight() > capacity && oldest.hasNext()) {
            discard(oldest.next());
            oldest.remove();
        }
        if (used + entry.weight() > capacity) {
            return null;
        }
        used += entry.weight();
        inMemory += keep ? entry.size : 0;
        return entry;
    }

    synchronized void remove(ChunkName name) {
        Entry entry = entries.remove(name);
        if (entry != null) {
            discard(entry);
        }
    }

    private synchronized void discard(Entry entry) {
        used -= entry.weight();
        inMemory -= entry.bytes == null ? 0 : entry.size;
        try {
            Files.deleteIfExists(entry.file);
        } catch (IOException e) {
            LOG.warn("{} cannot be removed from the cache: {}", entry.file, e.toString());
        }
    }
}
