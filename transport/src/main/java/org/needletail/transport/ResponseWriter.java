package org.needletail.transport;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.EOFException;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Puts one response on a connection. A body that fails, or is not as long as declared, never looks whole. */
final class ResponseWriter {
    private static final Logger LOG = LoggerFactory.getLogger(ResponseWriter.class);

    private ResponseWriter() {}

    /** Sends and closes the response, and tells whether the connection can carry another. */
    static boolean send(
            Wire wire, Duration timeout, Response response, boolean headOnly, boolean http11, boolean keepAlive)
            throws IOException {
        try (response) {
            Headers headers = response.headers().set(Http.TRANSFER_ENCODING, null);
            boolean bodiless = headOnly || response.status() == 204 || response.status() == 304;
            OptionalLong length = headers.number(Http.CONTENT_LENGTH);
            boolean chunked = length.isEmpty() && !bodiless && http11;
            boolean open = keepAlive && (length.isPresent() || bodiless || chunked);
            headers.set(Http.TRANSFER_ENCODING, chunked ? "chunked" : null)
                    .set(Http.CONNECTION, open ? headers.get(Http.CONNECTION) : "close")
                    .set(Http.DATE, Http.date(Instant.now().getEpochSecond()));
            String firstLine = "HTTP/1.1 " + Statuses.line(response.status());
            if (bodiless) {
                wire.send(timeout, Framing.head(firstLine, headers));
            } else if (length.isPresent()) {
                sendSized(wire, timeout, firstLine, response, length.getAsLong());
            } else {
                wire.send(timeout, Framing.head(firstLine, headers));
                for (ByteBuf piece = read(response); piece != null; piece = read(response)) {
                    wire.send(timeout, chunked ? Framing.chunk(piece) : piece);
                }
                if (chunked) {
                    wire.send(timeout, Framing.lastChunk());
                }
            }
            return open;
        }
    }

    /** The head waits for the first piece, so that a small response is one packet. */
    private static void sendSized(Wire wire, Duration timeout, String firstLine, Response response, long length)
            throws IOException {
        ByteBuf first;
        try {
            first = length == 0 ? Unpooled.EMPTY_BUFFER : readPart(response, length);
        } catch (IOException e) {
            wire.send(timeout, Framing.head(firstLine, response.headers()));
            throw e;
        }
        long left = length - first.readableBytes();
        wire.send(timeout, Framing.head(firstLine, response.headers()), first);
        while (left > 0) {
            long moved = wire.transfer(timeout, response.body(), left);
            if (moved == 0) {
                ByteBuf piece = readPart(response, left);
                moved = piece.readableBytes();
                wire.send(timeout, piece);
            }
            left -= moved;
        }
    }

    /** The last piece is given only once the body has ended well, since that is when some bodies check themselves. */
    static ByteBuf readPart(Response response, long left) throws IOException {
        ByteBuf piece = read(response);
        if (piece == null) {
            throw broken(new EOFException("the body is " + left + " bytes shorter than declared"));
        }
        try {
            if (piece.readableBytes() > left || (piece.readableBytes() == left && hasMore(response))) {
                throw broken(new IOException("the body is longer than declared"));
            }
            return piece;
        } catch (IOException | RuntimeException e) {
            piece.release();
            throw e;
        }
    }

    private static boolean hasMore(Response response) throws IOException {
        for (ByteBuf piece = read(response); piece != null; piece = read(response)) {
            boolean readable = piece.isReadable();
            piece.release();
            if (readable) {
                return true;
            }
        }
        return false;
    }

    static @Nullable ByteBuf read(Response response) throws IOException {
        try {
            return response.body().read();
        } catch (IOException e) {
            throw broken(e);
        }
    }

    private static IOException broken(IOException cause) {
        LOG.warn("Breaking the connection in mid-response: {}", cause.getMessage());
        return cause;
    }
}
