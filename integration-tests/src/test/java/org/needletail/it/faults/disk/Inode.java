package org.needletail.it.faults.disk;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/**
 * A file, and what a power cut would make of it. What SQLite writes is not seen here, and so counts as synced.
 */
final class Inode implements Entry {
    /** A hard link, by which the file outlives its names. */
    final Path link;

    /** Each is null while the file itself has what was synced. */
    private byte[] syncedBytes;

    private Map<String, ByteBuffer> syncedAttributes;

    Inode(Path link) {
        this.link = link;
    }

    static UserDefinedFileAttributeView attributesOf(Path file) {
        return Files.getFileAttributeView(file, UserDefinedFileAttributeView.class);
    }

    void beforeChange() throws IOException {
        if (syncedBytes == null) {
            syncedBytes = Files.readAllBytes(link);
        }
        if (syncedAttributes == null) {
            syncedAttributes = new HashMap<>();
            for (String name : attributesOf(link).list()) {
                syncedAttributes.put(name, ByteBuffer.wrap((byte[]) Files.getAttribute(link, "user:" + name)));
            }
        }
    }

    @Override
    public void sync(boolean withMetadata) {
        syncedBytes = null;
        if (withMetadata) {
            syncedAttributes = null;
        }
    }

    void losePower(Luck luck) throws IOException {
        if (syncedBytes != null && !luck.keeps()) {
            Files.write(link, luck.keeps() ? torn(Files.readAllBytes(link), luck) : syncedBytes);
        }
        if (syncedAttributes != null && !luck.keeps()) {
            UserDefinedFileAttributeView attributes = attributesOf(link);
            for (String name : attributes.list()) {
                attributes.delete(name);
            }
            for (Map.Entry<String, ByteBuffer> attribute : syncedAttributes.entrySet()) {
                attributes.write(attribute.getKey(), attribute.getValue());
            }
        }
        sync(true);
    }

    /** Half of what was new has arrived, and the length may have arrived without the rest. */
    private byte[] torn(byte[] bytes, Luck luck) {
        if (bytes.length < syncedBytes.length) {
            return syncedBytes;
        }
        byte[] part = Arrays.copyOf(bytes, (syncedBytes.length + bytes.length) / 2);
        return luck.keeps() ? Arrays.copyOf(part, bytes.length) : part;
    }
}
