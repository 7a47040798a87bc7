package org.needletail.diskfile.records;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.zip.CRC32C;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.FileMetadata;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.transport.stream.Buffers;

/**
 * The metadata and the bytes of one record. A CRC32C comes first, and also covers whose they are, so that no entry can
 * pass for another.
 *
 * @param body whoever takes the entry releases it
 */
record Entry(FileMetadata metadata, ByteBuf body) {
    /** These are stored as their places in this list, from 1. It may grow at its end, and never change otherwise. */
    private static final List<String> COMMON_NAMES = List.of(
            MetadataKeys.TIMESTAMP,
            MetadataKeys.CONTENT_TYPE,
            MetadataKeys.CONTENT_LENGTH,
            MetadataKeys.ETAG,
            MetadataKeys.EC_ETAG,
            MetadataKeys.EC_CONTENT_LENGTH,
            MetadataKeys.EC_FRAGMENT_INDEX,
            MetadataKeys.EC_SCHEME,
            MetadataKeys.EC_SEGMENT_SIZE,
            MetadataKeys.BLOCK_CHECKSUMS,
            MetadataKeys.S3_ACL);

    private static final int SPELLED_OUT = 0;
    private static final int END = 255;

    /** A length below this takes one byte. Any other takes this one and four more. */
    private static final int LONG_TEXT = 255;

    /** The caller releases the result, and keeps the pieces. */
    static ByteBuf encode(String hash, String name, FileMetadata metadata, List<ByteBuf> pieces, int length) {
        ByteBuf out = Buffers.allocate(length + 1024).writeInt(0);
        writeText(out, metadata.name());
        metadata.values().forEach((key, value) -> {
            int place = COMMON_NAMES.indexOf(key) + 1;
            out.writeByte(place);
            if (place == SPELLED_OUT) {
                writeText(out, key);
            }
            writeText(out, value);
        });
        out.writeByte(END);
        pieces.forEach(piece -> out.writeBytes(piece, piece.readerIndex(), piece.readableBytes()));
        return out.setInt(0, checksum(hash, name, out));
    }

    /** Takes over the buffer, unless it throws. */
    static Entry decode(String hash, String name, ByteBuf in) throws DamagedFileException {
        if (in.readableBytes() < Integer.BYTES || in.getInt(in.readerIndex()) != checksum(hash, name, in)) {
            throw new DamagedFileException("its record does not match its checksum");
        }
        String path = readText(in.skipBytes(Integer.BYTES));
        var values = new Metadata();
        for (int place = in.readUnsignedByte(); place != END; place = in.readUnsignedByte()) {
            values.set(place == SPELLED_OUT ? readText(in) : COMMON_NAMES.get(place - 1), readText(in));
        }
        return new Entry(new FileMetadata(path, values), in);
    }

    private static int checksum(String hash, String name, ByteBuf entry) {
        var crc = new CRC32C();
        crc.update(hash.getBytes(US_ASCII));
        crc.update(name.getBytes(US_ASCII));
        crc.update(entry.nioBuffer(entry.readerIndex() + Integer.BYTES, entry.readableBytes() - Integer.BYTES));
        return (int) crc.getValue();
    }

    private static void writeText(ByteBuf out, String text) {
        byte[] bytes = Text.encode(text);
        out.writeByte(Math.min(bytes.length, LONG_TEXT));
        if (bytes.length >= LONG_TEXT) {
            out.writeInt(bytes.length);
        }
        out.writeBytes(bytes);
    }

    private static String readText(ByteBuf in) {
        int length = in.readUnsignedByte();
        byte[] bytes = new byte[length == LONG_TEXT ? in.readInt() : length];
        in.readBytes(bytes);
        return Text.decode(bytes);
    }
}
