package org.needletail.s3.payload;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.EOFException;
import java.io.IOException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.s3.auth.ChunkSignatures;
import org.needletail.s3.checksum.ChecksumAlgorithm;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.transport.Headers;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyReader;
import org.needletail.transport.stream.BodyTooLargeException;
import org.needletail.transport.stream.Buffers;

/** Decodes {@code aws-chunked}. A chunk's bytes pass before its signature is known to be right, so they count only once the body has ended. */
public final class AwsChunkedBody implements Body {
    private static final short CRLF = '\r' << 8 | '\n';
    private static final int MAX_LINE = 1024;
    private static final int MAX_TRAILER_LINES = 16;
    private static final Pattern HEAD = Pattern.compile("(\\p{XDigit}{1,15})(?:;chunk-signature=(\\p{XDigit}{64}))?");
    private static final String TRAILER_SIGNATURE = "x-amz-trailer-signature";

    private final BodyReader in;
    private final @Nullable ChunkSignatures signatures;
    private final boolean hasTrailer;
    private final Headers trailer = new Headers();
    private ChecksumAlgorithm.@Nullable Running hash;
    private String signature = "";
    private long left;
    private boolean inChunk;
    private boolean ended;

    /** {@code signatures} is null if the chunks have none. */
    public AwsChunkedBody(Body encoded, @Nullable ChunkSignatures signatures, boolean hasTrailer) {
        in = new BodyReader(encoded);
        this.signatures = signatures;
        this.hasTrailer = hasTrailer;
    }

    /** Empty until the body has ended. */
    Headers trailer() {
        return trailer;
    }

    @Override
    public @Nullable ByteBuf read() throws IOException {
        if (left == 0 && !ended) {
            nextChunk();
        }
        if (ended) {
            return null;
        }
        ByteBuf piece = in.read(left);
        if (piece == null) {
            throw incomplete("it ends within a chunk");
        }
        left -= piece.readableBytes();
        if (hash != null) {
            Buffers.feed(piece, hash.sink());
        }
        return piece;
    }

    private void nextChunk() throws IOException {
        if (inChunk) {
            ByteBuf end = Unpooled.buffer(2);
            try {
                in.fill(end, 2);
                if (end.readableBytes() < 2 || end.getShort(0) != CRLF) {
                    throw incomplete("a chunk is not as long as it says");
                }
            } finally {
                end.release();
            }
            checkSignature();
        }
        Matcher head = HEAD.matcher(requireNonNullElse(line(), ""));
        if (!head.matches() || (head.group(2) == null) != (signatures == null)) {
            throw incomplete("a chunk's head is missing or malformed");
        }
        left = Long.parseLong(head.group(1), 16);
        signature = requireNonNullElse(head.group(2), "");
        hash = signatures == null ? null : ChecksumAlgorithm.SHA256.start();
        inChunk = true;
        if (left == 0) {
            checkSignature();
            readTrailer();
            ended = true;
        }
    }

    private void checkSignature() {
        if (signatures != null) {
            signatures.checkChunk(requireNonNull(hash).result().get(), signature);
        }
    }

    /** Clients differ in where they put empty lines. */
    private void readTrailer() throws IOException {
        var signed = new StringBuilder();
        int count = 0;
        for (String line = line(); line != null; line = line()) {
            String[] parts = line.split(":", 2);
            if (++count > MAX_TRAILER_LINES
                    || (!line.isEmpty() && (!hasTrailer || parts.length < 2 || trailer.has(parts[0])))) {
                throw S3Code.MalformedTrailerError.error("What follows the last chunk is malformed.");
            }
            if (!line.isEmpty()) {
                trailer.set(parts[0], parts[1].strip());
                signed.append(
                        parts[0].equalsIgnoreCase(TRAILER_SIGNATURE)
                                ? ""
                                : Text.lowerAscii(parts[0]) + ":" + parts[1].strip() + "\n");
            }
        }
        if (signatures != null && hasTrailer) {
            signatures.checkTrailer(signed.toString(), requireNonNullElse(trailer.remove(TRAILER_SIGNATURE), ""));
        }
    }

    private @Nullable String line() throws IOException {
        try {
            return in.readLine(MAX_LINE);
        } catch (EOFException | BodyTooLargeException e) {
            throw incomplete("a line is cut short or too long");
        }
    }

    private static S3Error incomplete(String cause) {
        return S3Code.IncompleteBody.error("The aws-chunked body cannot be read: " + cause + ".");
    }

    @Override
    public void close() {
        in.close();
    }
}
