package org.needletail.transport.stream;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.CompositeByteBuf;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;

/** Reads a body in the sizes that the caller wants, whatever sizes it arrives in. */
public final class BodyReader implements Body {
    private final Body body;
    private final Deque<ByteBuf> behind = new ArrayDeque<>(0);
    private @Nullable ByteBuf pending;

    public BodyReader(Body body) {
        this.body = body;
    }

    /** Takes over the body and waits for its first bytes, so that an early failure is thrown here. */
    public static BodyReader started(Body body) throws IOException {
        var reader = new BodyReader(body);
        try {
            var _ = reader.hasMore();
            return reader;
        } catch (IOException | RuntimeException e) {
            reader.close();
            throw e;
        }
    }

    @Override
    public @Nullable ByteBuf read() throws IOException {
        ByteBuf piece = peek();
        pending = null;
        return piece;
    }

    @Override
    public long transferTo(Outlet outlet, long max) throws IOException {
        return pending == null && behind.isEmpty() ? body.transferTo(outlet, max) : 0;
    }

    /** The next piece, cut to at most {@code max} bytes; null at the end. */
    public @Nullable ByteBuf read(long max) throws IOException {
        ByteBuf piece = peek();
        return piece == null || piece.readableBytes() <= max ? read() : piece.readRetainedSlice((int) max);
    }

    /** Waits for the next byte, without taking it. */
    public boolean hasMore() throws IOException {
        return peek() != null;
    }

    /** Exactly this many bytes, without copying them. */
    public ByteBuf readExactly(int length) throws IOException {
        ByteBuf first = length == 0 ? Unpooled.EMPTY_BUFFER : require(read(length));
        if (first.readableBytes() == length) {
            return first;
        }
        CompositeByteBuf all = Buffers.composite().addComponent(true, first);
        try {
            while (all.readableBytes() < length) {
                all.addComponent(true, require(read(length - all.readableBytes())));
            }
            return all;
        } catch (IOException | RuntimeException e) {
            all.release();
            throw e;
        }
    }

    /** Copies bytes to the buffer until it holds {@code size}, or the body ends. It grows only as bytes arrive. */
    public void fill(ByteBuf target, int size) throws IOException {
        while (target.readableBytes() < size) {
            ByteBuf piece = peek();
            if (piece == null) {
                return;
            }
            target.writeBytes(piece, Math.min(piece.readableBytes(), size - target.readableBytes()));
        }
    }

    public void skip(long length) throws IOException {
        for (long left = length; left > 0; ) {
            ByteBuf piece = require(read(left));
            left -= piece.readableBytes();
            piece.release();
        }
    }

    /** The next line, without its CRLF or LF; null if the body ends before a line starts. */
    public @Nullable String readLine(int limit) throws IOException {
        var line = new ByteArrayOutputStream();
        for (ByteBuf piece = peek(); piece != null; piece = peek()) {
            int end = piece.bytesBefore((byte) '\n');
            int length = end < 0 ? piece.readableBytes() : end + 1;
            if (length > limit - line.size()) {
                throw new BodyTooLargeException(limit);
            }
            piece.readBytes(line, length);
            if (end >= 0) {
                String text = Text.decode(line.toByteArray());
                return text.substring(0, text.length() - (text.endsWith("\r\n") ? 2 : 1));
            }
        }
        if (line.size() > 0) {
            throw new EOFException("the body ended in the middle of a line");
        }
        return null;
    }

    /** Takes over the buffer, whose bytes will be read next. */
    public void unread(ByteBuf bytes) {
        if (pending != null) {
            behind.push(pending);
        }
        pending = bytes;
    }

    private @Nullable ByteBuf peek() throws IOException {
        while (pending == null || !pending.isReadable()) {
            releasePending();
            pending = behind.isEmpty() ? body.read() : behind.pop();
            if (pending == null) {
                return null;
            }
        }
        return pending;
    }

    private static ByteBuf require(@Nullable ByteBuf piece) throws EOFException {
        if (piece == null) {
            throw new EOFException("the body ended early");
        }
        return piece;
    }

    private void releasePending() {
        if (pending != null) {
            pending.release();
            pending = null;
        }
    }

    @Override
    public void close() {
        releasePending();
        behind.forEach(ByteBuf::release);
        behind.clear();
        body.close();
    }
}
