package org.needletail.diskfile.swift;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.util.List;
import org.needletail.common.Md5;
import org.needletail.common.Text;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.FileMetadata;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.NativeFileOps;

/**
 * Keeps a file's metadata in extended attributes, as Swift does. Where the file system has no room for it there (ext4
 * has about 4 KB), it follows the body in the file, and an attribute of our own holds its length.
 */
final class MetadataStore {
    private static final String METADATA = "swift.metadata";
    private static final String CHECKSUM = "swift.metadata_checksum";
    private static final String TRAILER_LENGTH = "needletail.metadata_trailer";
    private static final String BLOCK_CHECKSUMS = "needletail.block_checksums";
    private static final int ATTRIBUTE_SIZE = 65_536;
    private static final int MAX_METADATA = 16 << 20;

    /** Any file system that has attributes at all has room for this much. */
    private static final int ALWAYS_FITS = 1024;

    /** A file's metadata, and how many bytes at the file's end are not its body. */
    record Stored(FileMetadata metadata, int trailerLength) {}

    private MetadataStore() {}

    /** The channel must stand at the end of the body. */
    static void write(Path file, FileChannel channel, FileMetadata metadata) throws IOException {
        byte[] pickle = metadata.toPickle();
        byte[] checksum = Md5.hex(pickle).getBytes(US_ASCII);
        if (pickle.length > ATTRIBUTE_SIZE
                || !NativeFileOps.setAttribute(file, CHECKSUM, checksum)
                || !NativeFileOps.setAttribute(file, METADATA, pickle)) {
            writeCarefully(file, channel, pickle, checksum);
        }
    }

    private static void writeCarefully(Path file, FileChannel channel, byte[] pickle, byte[] checksum)
            throws IOException {
        UserDefinedFileAttributeView attributes = attributesOf(file);
        attributes.write(CHECKSUM, ByteBuffer.wrap(checksum));
        int parts = 0;
        try {
            for (int offset = 0; offset < pickle.length; offset += ATTRIBUTE_SIZE) {
                attributes.write(
                        partName(parts),
                        ByteBuffer.wrap(pickle, offset, Math.min(ATTRIBUTE_SIZE, pickle.length - offset)));
                parts++;
            }
        } catch (FileSystemException noRoom) {
            if (pickle.length <= ALWAYS_FITS) {
                throw noRoom;
            }
            for (int part = 0; part < parts; part++) {
                attributes.delete(partName(part));
            }
            DurableFiles.writeFully(channel, ByteBuffer.wrap(pickle));
            attributes.write(
                    TRAILER_LENGTH,
                    ByteBuffer.wrap(Integer.toString(pickle.length).getBytes(US_ASCII)));
        }
    }

    static Stored read(Path file) throws IOException {
        // Nearly every file has one small attribute with a matching checksum, and then two reads are enough.
        byte[] pickle = NativeFileOps.attribute(file, METADATA);
        byte[] checksum = NativeFileOps.attribute(file, CHECKSUM);
        return pickle != null && checksum != null && matches(pickle, checksum)
                ? new Stored(FileMetadata.fromPickle(pickle), 0)
                : readCarefully(file);
    }

    /** Tells a missing or long attribute from a file that is gone or cannot be read. */
    private static Stored readCarefully(Path file) throws IOException {
        UserDefinedFileAttributeView attributes = attributesOf(file);
        List<String> names = attributes.list();
        boolean trailer = names.contains(TRAILER_LENGTH);
        var parts = new ByteArrayOutputStream();
        for (int part = 0; names.contains(partName(part)); part++) {
            parts.writeBytes(readAny(attributes, partName(part)));
        }
        byte[] pickle =
                trailer ? readTrailer(file, Text.decode(readAny(attributes, TRAILER_LENGTH))) : parts.toByteArray();
        if (pickle.length == 0) {
            throw new DamagedFileException("it has no metadata");
        }
        // Old versions of Swift wrote no checksum.
        if (names.contains(CHECKSUM) && !matches(pickle, readAny(attributes, CHECKSUM))) {
            throw new DamagedFileException("its metadata does not match its checksum");
        }
        return new Stored(FileMetadata.fromPickle(pickle), trailer ? pickle.length : 0);
    }

    /** The checksums that were added after the file was written; empty if there are none. */
    static String readBlockChecksums(Path file) throws IOException {
        UserDefinedFileAttributeView attributes = attributesOf(file);
        return attributes.list().contains(BLOCK_CHECKSUMS)
                ? new String(readAny(attributes, BLOCK_CHECKSUMS), US_ASCII)
                : "";
    }

    /** They are apart from the metadata, which so stays as Swift wrote it. If they are lost they can be made again. */
    static void writeBlockChecksums(Path file, String checksums) throws IOException {
        attributesOf(file).write(BLOCK_CHECKSUMS, US_ASCII.encode(checksums));
    }

    private static byte[] readTrailer(Path file, String declared) throws IOException {
        long length = Text.parseLong(declared).orElse(-1);
        try (FileChannel channel = FileChannel.open(file)) {
            if (length < 0 || length > Math.min(channel.size(), MAX_METADATA)) {
                throw new DamagedFileException("it is shorter than its metadata");
            }
            ByteBuffer trailer = ByteBuffer.allocate((int) length);
            FileBody.readFully(channel, trailer, channel.size() - length);
            return trailer.array();
        }
    }

    private static byte[] readAny(UserDefinedFileAttributeView attributes, String name) throws IOException {
        ByteBuffer value = ByteBuffer.allocate(attributes.size(name));
        attributes.read(name, value);
        return value.array();
    }

    private static boolean matches(byte[] pickle, byte[] checksum) {
        return Md5.hex(pickle).equals(new String(checksum, US_ASCII));
    }

    private static String partName(int part) {
        return part == 0 ? METADATA : METADATA + part;
    }

    private static UserDefinedFileAttributeView attributesOf(Path file) throws IOException {
        UserDefinedFileAttributeView attributes = Files.getFileAttributeView(file, UserDefinedFileAttributeView.class);
        if (attributes == null) {
            throw new DiskUnavailableException("the file system of " + file + " has no extended attributes");
        }
        return attributes;
    }
}
