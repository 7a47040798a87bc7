package org.needletail.transport.mime;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.EOFException;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.transport.Headers;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyReader;
import org.needletail.transport.stream.BodyTooLargeException;
import org.needletail.transport.stream.Buffers;

/** Reads the documents of a multipart body one after another, in linear time and without gathering them. */
public final class MimeReader implements AutoCloseable {
    private static final int MAX_LINE = 8192;
    private static final int MAX_HEADERS = 64;

    private final BodyReader in;
    private final byte[] delimiter;

    /** Horspool's table: how far the search may move on, by the byte that it found under the delimiter's last. */
    private final int[] skips = new int[256];

    private boolean inDocument;
    private boolean finished;

    private MimeReader(Body body, String boundary) {
        this.in = new BodyReader(body);
        this.delimiter = Text.encode("\r\n--" + boundary);
        Arrays.fill(skips, delimiter.length);
        for (int i = 0; i < delimiter.length - 1; i++) {
            skips[delimiter[i] & 0xFF] = delimiter.length - 1 - i;
        }
    }

    /** For a body that starts with its first boundary, or a preamble. */
    public static MimeReader open(Body body, String boundary) {
        var reader = new MimeReader(body, boundary);
        // The first boundary has no line before it to end.
        reader.in.unread(Unpooled.wrappedBuffer(new byte[] {'\r', '\n'}));
        reader.inDocument = true;
        return reader;
    }

    /** For a body that starts with a document's headers, because the boundary before them ended an earlier body. */
    public static MimeReader resume(Body body, String boundary) {
        return new MimeReader(body, boundary);
    }

    /** Skips what is left of this document, and gives the next one's headers; null after the last. */
    public @Nullable Headers next() throws IOException {
        document().drain();
        if (finished || !in.hasMore()) {
            return null;
        }
        var headers = new Headers();
        for (int count = 0; count < MAX_HEADERS; count++) {
            String line = readLine();
            if (line == null) {
                throw new MalformedMimeException("the body ends within a document's headers");
            }
            if (line.isEmpty()) {
                inDocument = true;
                return headers;
            }
            String[] parts = line.split(":", 2);
            headers.set(parts[0].strip(), parts.length == 2 ? parts[1].strip() : "");
        }
        throw new MalformedMimeException("a document has more than " + MAX_HEADERS + " headers");
    }

    /** The current document's bytes. It throws if the body ends before the next boundary. */
    public Body document() {
        return document(0);
    }

    /** The same, from a sender that vouches for so many bytes before the boundary. Those are not searched for it. */
    public Body document(long atLeast) {
        return new Body() {
            private long unsearched = atLeast;

            @Override
            public @Nullable ByteBuf read() throws IOException {
                if (inDocument && unsearched > 0) {
                    ByteBuf piece = in.read(unsearched);
                    if (piece == null) {
                        throw new MalformedMimeException("the body ends before its closing boundary");
                    }
                    unsearched -= piece.readableBytes();
                    return piece;
                }
                return inDocument ? readUpToDelimiter() : null;
            }

            @Override
            public void close() {
                // The reader owns the stream.
            }
        };
    }

    private @Nullable ByteBuf readUpToDelimiter() throws IOException {
        ByteBuf piece = atLeastOneDelimiterLong();
        int plain = plainBytes(piece);
        if (plain == piece.readableBytes()) {
            return piece;
        }
        ByteBuf before = plain > 0 ? piece.readRetainedSlice(plain) : null;
        in.unread(piece);
        if (before == null) {
            passDelimiter();
        }
        return before;
    }

    /** Then a match at its very start is a whole one. */
    private ByteBuf atLeastOneDelimiterLong() throws IOException {
        ByteBuf piece = in.read();
        if (piece == null) {
            throw new MalformedMimeException("the body ends before its closing boundary");
        }
        if (piece.readableBytes() >= delimiter.length) {
            return piece;
        }
        ByteBuf joined = Buffers.allocate(delimiter.length).writeBytes(piece);
        piece.release();
        try {
            in.fill(joined, delimiter.length);
            if (joined.readableBytes() < delimiter.length) {
                throw new MalformedMimeException("the body ends before its closing boundary");
            }
            return joined;
        } catch (IOException | RuntimeException e) {
            joined.release();
            throw e;
        }
    }

    /** How many bytes come before the delimiter, or before a start of it that the piece's end cuts off. */
    private int plainBytes(ByteBuf piece) {
        int end = piece.writerIndex();
        int at = piece.readerIndex();
        while (at < end) {
            int last = at + delimiter.length - 1;
            int lastByte = last < end ? piece.getUnsignedByte(last) : -1;
            if ((lastByte < 0 || lastByte == (delimiter[delimiter.length - 1] & 0xFF)) && startsDelimiter(piece, at)) {
                break;
            }
            at += lastByte < 0 ? 1 : skips[lastByte];
        }
        return at - piece.readerIndex();
    }

    /** Only the delimiter's first byte is a CR, so comparing from the front looks at no byte twice. */
    private boolean startsDelimiter(ByteBuf piece, int at) {
        int length = Math.min(delimiter.length, piece.writerIndex() - at);
        for (int i = 0; i < length; i++) {
            if (piece.getByte(at + i) != delimiter[i]) {
                return false;
            }
        }
        return true;
    }

    private void passDelimiter() throws IOException {
        in.skip(delimiter.length);
        inDocument = false;
        ByteBuf mark = Unpooled.buffer(2);
        in.fill(mark, 2);
        finished = mark.toString(US_ASCII).equals("--");
        if (!finished) {
            in.unread(mark);
            readLine();
        }
    }

    private @Nullable String readLine() throws IOException {
        try {
            return in.readLine(MAX_LINE);
        } catch (EOFException e) {
            throw new MalformedMimeException("the body ends within a line");
        } catch (BodyTooLargeException e) {
            throw new MalformedMimeException("a line has more than " + MAX_LINE + " bytes");
        }
    }

    /** Reads whatever is left of the body. */
    public void drain() throws IOException {
        in.drain();
    }

    @Override
    public void close() {
        in.close();
    }
}
