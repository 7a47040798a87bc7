package org.needletail.gateway.server;

import io.netty.buffer.ByteBuf;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.Buffers;
import org.needletail.transport.stream.ByteRange;
import org.needletail.transport.stream.RangeSource;

/** A serialized chunk that is ready to be sent. Whoever gets one closes its bytes. */
record ServedChunk(long size, String etag, RangeSource bytes) {
    private static final int PIECE = 256 << 10;

    static ServedChunk inMemory(byte[] chunk) {
        var checksum = new CRC32C();
        checksum.update(chunk);
        return inMemory(chunk, "%x-%08x".formatted(chunk.length, checksum.getValue()));
    }

    static ServedChunk inMemory(byte[] chunk, String etag) {
        return new ServedChunk(
                chunk.length,
                etag,
                new Source((piece, at, length) -> piece.writeBytes(chunk, (int) at, length), () -> {}));
    }

    /** Takes over the file. */
    static ServedChunk inFile(FileChannel file, long size, String etag) {
        Runnable close = () -> {
            try {
                file.close();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        };
        return new ServedChunk(
                size, etag, new Source((piece, at, length) -> piece.writeBytes(file, at, length), close));
    }

    private interface Reader {
        void read(ByteBuf into, long at, int length) throws IOException;
    }

    private record Source(Reader reader, Runnable onClose) implements RangeSource {
        @Override
        public Body open(ByteRange range) {
            return new Body() {
                private long at = range.start();

                @Override
                public @Nullable ByteBuf read() throws IOException {
                    if (at >= range.end()) {
                        return null;
                    }
                    ByteBuf piece = pieceAt(at, (int) Math.min(PIECE, range.end() - at));
                    at += piece.readableBytes();
                    return piece;
                }

                @Override
                public void close() {
                    // The source holds the file.
                }
            };
        }

        private ByteBuf pieceAt(long at, int length) throws IOException {
            ByteBuf piece = Buffers.allocate(length);
            try {
                reader.read(piece, at, length);
                if (!piece.isReadable()) {
                    throw new EOFException("a cached chunk has been cut short");
                }
                return piece;
            } catch (IOException | RuntimeException e) {
                piece.release();
                throw e;
            }
        }

        @Override
        public void close() {
            onClose.run();
        }
    }
}
