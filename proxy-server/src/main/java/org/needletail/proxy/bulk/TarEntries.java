package org.needletail.proxy.bulk;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.archivers.tar.TarConstants;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.proxy.progress.BulkException;
import org.needletail.proxy.spool.SpoolException;
import org.needletail.transport.ClientGoneException;
import org.needletail.transport.HttpError;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyInputStream;

/** The entries of a tar file, as it streams in. Whatever is wrong with it comes as a {@link BulkException}. */
final class TarEntries implements AutoCloseable {
    static final int PIECE = 64 << 10;

    private static final Set<Byte> FILE_KINDS = Set.of(
            TarConstants.LF_NORMAL, TarConstants.LF_OLDNORM, TarConstants.LF_CONTIG, TarConstants.LF_GNUTYPE_SPARSE);
    private static final int MAX_NAME_CHECKED = 4096;
    private static final int RECORD = TarConstants.DEFAULT_RCDSIZE;

    private final BodyInputStream source;
    private final TarHeaderLimit tap;
    private final TarArchiveInputStream tar;
    private final long maxSkipped;
    private long skipped;
    private long unread;
    private @Nullable IOException failure;

    /**
     * One entry.
     *
     * @param isFile false for folders, links and devices
     * @param intactName false if the name was not UTF-8
     * @param attributes its pax headers
     */
    record Entry(String name, boolean isFile, boolean intactName, long size, Map<String, String> attributes) {}

    /** A few packed bytes can stand for endless work, so only {@code maxSkipped} bytes may go unused. */
    TarEntries(Body body, Compression compression, long maxSkipped) throws IOException {
        this.maxSkipped = maxSkipped;
        source = new BodyInputStream(body);
        try {
            tap = new TarHeaderLimit(compression.undo(source));
        } catch (IOException e) {
            source.close();
            throw explain(e);
        }
        tar = new TarArchiveInputStream(tap, "UTF-8");
    }

    /** Null after the last. */
    @Nullable
    Entry next() throws IOException {
        try {
            skipContent();
            int padding = Math.floorMod(-tap.position(), RECORD);
            tap.beginHeaders();
            TarArchiveEntry entry = tar.getNextEntry();
            byte[] headers = tap.endHeaders();
            if (entry != null) {
                return accept(entry, headers);
            }
            checkEnd(headers, padding);
            return null;
        } catch (IOException | IllegalArgumentException e) {
            throw explain(e);
        }
    }

    /** {@code last} is what the reader took for the end, after the last entry's padding. */
    private void checkEnd(byte[] last, int padding) throws IOException {
        // The reader takes part of a header for the end too.
        for (int i = padding; i < Math.min(last.length, padding + RECORD); i++) {
            if (last[i] != 0) {
                throw new EOFException("it ends within a header");
            }
        }
        // A decompressor checks its sum only at its own end.
        byte[] rest = new byte[PIECE];
        for (int count = tap.read(rest); count >= 0; count = tap.read(rest)) {
            countSkipped(count);
        }
    }

    private void skipContent() throws IOException {
        countSkipped(unread);
        tar.skipNBytes(unread);
    }

    private void countSkipped(long bytes) throws IOException {
        if (bytes > maxSkipped - skipped) {
            throw new IOException("more than " + maxSkipped + " bytes of it cannot be stored");
        }
        skipped += bytes;
    }

    private Entry accept(TarArchiveEntry entry, byte[] headers) throws IOException {
        if (!entry.isCheckSumOK()) {
            throw new IOException("bad checksum");
        }
        // Global pax headers add up from entry to entry.
        Map<String, String> attributes = entry.getExtraPaxHeaders();
        if (attributes.entrySet().stream()
                        .mapToLong(
                                pair -> pair.getKey().length() + pair.getValue().length())
                        .sum()
                > TarHeaderLimit.LIMIT) {
            throw TarHeaderLimit.tooLarge();
        }
        boolean isFile = FILE_KINDS.contains(entry.getLinkFlag()) && !entry.isDirectory();
        unread = entry.isDirectory() ? 0 : entry.getRealSize();
        skipped += headers.length;
        return new Entry(entry.getName(), isFile, isIntact(entry.getName(), headers), unread, attributes);
    }

    /** The reader puts a stand-in for each byte that is not UTF-8. Then the name is not what the headers hold. */
    private static boolean isIntact(String name, byte[] headers) {
        if (name.indexOf('?') < 0 && name.indexOf('\uFFFD') < 0) {
            return true;
        }
        return name.length() <= MAX_NAME_CHECKED
                && Arrays.stream(name.split("/", -1)).allMatch(Text.decode(headers)::contains);
    }

    /** The current entry's bytes. After reading them, call {@link #checkContent}. */
    Body content() {
        return new Body() {
            @Override
            public @Nullable ByteBuf read() {
                try {
                    return unread == 0 ? null : Unpooled.wrappedBuffer(readPiece());
                } catch (IOException e) {
                    failure = explain(e);
                    throw new HttpError(400);
                }
            }

            @Override
            public void close() {
                // The archive goes on.
            }
        };
    }

    private byte[] readPiece() throws IOException {
        byte[] piece = new byte[(int) Math.min(PIECE, unread)];
        if (tar.readNBytes(piece, 0, piece.length) < piece.length) {
            throw new EOFException();
        }
        unread -= piece.length;
        return piece;
    }

    /** Throws if it was the archive that made an upload fail. */
    void checkContent() throws IOException {
        if (failure != null) {
            throw failure;
        }
    }

    private static IOException explain(Exception cause) {
        if (cause instanceof SpoolException) {
            return new BulkException(503, String.valueOf(cause.getMessage()));
        }
        return cause instanceof ClientGoneException gone
                ? gone
                : new BulkException(
                        400, "Invalid Tar File: " + Objects.toString(cause.getMessage(), "unexpected end of data"));
    }

    @Override
    public void close() {
        try (source) {
            tar.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
