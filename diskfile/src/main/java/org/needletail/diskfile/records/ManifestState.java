package org.needletail.diskfile.records;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.zip.CRC32C;
import org.needletail.node.disk.MediaErrors;

/**
 * Checks RocksDB's list of a store's tables before RocksDB reads it. RocksDB takes a damaged length, or zeros, for the end
 * of the list, and then deletes the tables that the rest would have named.
 */
enum ManifestState {
    SOUND,
    DAMAGED,
    UNREADABLE;

    private static final int BLOCK = 32 << 10;

    /** A checksum (4) of the type and the payload, the payload's length (2), and a type from 1 to 4. */
    private static final int HEADER = 7;

    static ManifestState of(Path store) throws IOException {
        try {
            String name = Files.readString(store.resolve("CURRENT"), ISO_8859_1);
            if (!name.matches("MANIFEST-\\d+\n")) {
                return DAMAGED;
            }
            byte[] file = Files.readAllBytes(store.resolve(name.strip()));
            return file.length >= HighWaterMark.ofManifest(store, name.strip()) && isSound(file) ? SOUND : DAMAGED;
        } catch (NoSuchFileException e) {
            return DAMAGED;
        } catch (IOException e) {
            if (MediaErrors.isMediaError(e)) {
                return UNREADABLE;
            }
            throw e;
        }
    }

    private static boolean isSound(byte[] file) {
        ByteBuffer headers = ByteBuffer.wrap(file).order(ByteOrder.LITTLE_ENDIAN);
        int at = 0;
        while (at + HEADER <= file.length) {
            int end = at + HEADER + Short.toUnsignedInt(headers.getShort(at + 4));
            int type = file[at + HEADER - 1];
            if (type < 1 || type > 4 || (end - 1) / BLOCK != at / BLOCK) {
                return false;
            }
            if (end > file.length) {
                // A crash has cut it short, unless all of it is there under a wrong length.
                return at > 0 && !endsBetween(file, at, headers.getInt(at), at + HEADER, file.length);
            }
            if (!endsBetween(file, at, headers.getInt(at), end, end)) {
                return false;
            }
            at = BLOCK - end % BLOCK < HEADER ? Math.ceilDiv(end, BLOCK) * BLOCK : end;
        }
        return at > 0;
    }

    /** Whether the record at {@code start} has that checksum, were it to end anywhere in the range. */
    private static boolean endsBetween(byte[] file, int start, int checksum, int earliest, int latest) {
        var crc = new CRC32C();
        crc.update(file, start + HEADER - 1, earliest - (start + HEADER - 1));
        for (int end = earliest; Integer.rotateRight((int) crc.getValue(), 15) + 0xa282ead8 != checksum; end++) {
            if (end == latest) {
                return false;
            }
            crc.update(file[end]);
        }
        return true;
    }
}
