package org.needletail.gateway.drivers;

import com.google.protobuf.ByteString;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Sha256;
import org.needletail.gateway.chunk.BadChunkException;
import org.needletail.gateway.chunk.ChunkCipher;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.chunk.CopyKey;
import org.needletail.gateway.messages.Label;
import org.needletail.gateway.messages.TreeRecord;
import org.needletail.node.disk.DurableFiles;

/**
 * {@code tree}: opens blocks, and keeps their bytes in plain files.
 *
 * <p>Between its methods a chunk travels as a {@link TreeRecord}, preceded by its length and followed by the plain
 * bytes. The records are kept in {@code records}, as the disk driver keeps chunks.
 */
final class TreeDriver implements Driver {
    private final CopyKey key;
    private final DiskDriver records;
    private final TreeFiles files;

    TreeDriver(DriverSettings settings) throws IOException {
        key = CopyKey.parse(settings.secret("key"))
                .orElseThrow(() -> new IOException("\"key\" in its secrets is not the copy's key of 64 hex digits"));
        Path root = settings.folder();
        records = new DiskDriver(Files.createDirectories(root.resolve("records")));
        DurableFiles.sync(root);
        files = new TreeFiles(root);
    }

    byte[] deserialize(ChunkName name, byte[] sealed) throws IOException {
        ChunkCipher.Opened opened = ChunkCipher.open(key, name, sealed);
        TreeRecord.Builder record = TreeRecord.newBuilder().setLabel(opened.label());
        if (!name.isBlock() || opened.label().getPath().isEmpty()) {
            return pack(record.setSealed(ByteString.copyFrom(sealed)).build(), 0)
                    .array();
        }
        record.setSalt(opened.salt()).setSealedSha256(ByteString.copyFrom(Sha256.of(sealed)));
        return pack(record.build(), opened.label().getLength())
                .put(opened.bytes())
                .array();
    }

    byte[] serialize(ChunkName name, byte[] packed) throws IOException {
        ByteBuffer plain = ByteBuffer.wrap(packed);
        TreeRecord record = unpack(plain);
        if (!record.getSealed().isEmpty()) {
            return record.getSealed().toByteArray();
        }
        var bytes = new ByteArrayInputStream(packed, plain.position(), plain.remaining());
        byte[] sealed = ChunkCipher.closeAgain(key, name, record.getLabel(), record.getSalt(), bytes);
        if (!MessageDigest.isEqual(Sha256.of(sealed), record.getSealedSha256().toByteArray())) {
            throw new BadChunkException(name, "has been changed in its file, or was stored with another key");
        }
        return sealed;
    }

    private static ByteBuffer pack(TreeRecord record, int room) {
        byte[] head = record.toByteArray();
        return ByteBuffer.allocate(Integer.BYTES + head.length + room)
                .putInt(head.length)
                .put(head);
    }

    /** Leaves the buffer at the plain bytes. */
    private static TreeRecord unpack(ByteBuffer packed) throws IOException {
        int length = packed.getInt();
        TreeRecord record = TreeRecord.parseFrom(packed.slice(Integer.BYTES, length));
        packed.position(Integer.BYTES + length);
        return record;
    }

    private @Nullable TreeRecord recordOf(ChunkName name) throws IOException {
        byte[] stored = records.read(name);
        return stored == null ? null : TreeRecord.parseFrom(stored);
    }

    @Override
    public byte @Nullable [] read(ChunkName name) throws IOException {
        TreeRecord record = recordOf(name);
        if (record == null) {
            return null;
        }
        if (!record.getSealed().isEmpty()) {
            return pack(record, 0).array();
        }
        int length = record.getLabel().getLength();
        byte[] packed = pack(record, length).array();
        files.read(record.getLabel(), ByteBuffer.wrap(packed, packed.length - length, length));
        return packed;
    }

    @Override
    public void write(ChunkName name, byte[] packed) throws IOException {
        ByteBuffer plain = ByteBuffer.wrap(packed);
        TreeRecord record = unpack(plain);
        Label label = record.getLabel();
        if (label.getPath().isEmpty()) {
            records.write(name, record.toByteArray());
            return;
        }
        TreeRecord replaced = recordOf(name);
        files.write(name, label, plain);
        records.write(name, record.toByteArray());
        if (replaced != null && !replaced.getLabel().getBody().equals(label.getBody())) {
            files.release(name, replaced.getLabel());
        }
    }

    @Override
    public boolean delete(ChunkName name) throws IOException {
        TreeRecord record = recordOf(name);
        if (record != null) {
            files.release(name, record.getLabel());
        }
        return records.delete(name);
    }

    /** Whether there was such a file. */
    boolean rename(String oldPath, String newPath) throws IOException {
        return files.rename(oldPath, newPath);
    }
}
