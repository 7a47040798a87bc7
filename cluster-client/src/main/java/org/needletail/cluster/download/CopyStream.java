package org.needletail.cluster.download;

import io.netty.buffer.ByteBuf;
import java.io.EOFException;
import java.io.IOException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Backend;
import org.needletail.ring.Device;
import org.needletail.transport.BodyReader;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Response;
import org.needletail.transport.ranges.ByteRange;

/** The bytes that one node is sending of its replica or archive, and how far they have come. */
final class CopyStream implements AutoCloseable {
    private static final Pattern CONTENT_RANGE = Pattern.compile("bytes (?:(\\d{1,18})-(\\d{1,18})|\\*)/(\\d{1,18})");

    private final Device device;
    private final BodyReader body;
    private final boolean verified;
    private final boolean leftToUs;
    private final long start;
    private final long end;
    private long position;

    CopyStream(Device device, Response response) {
        this.device = device;
        this.body = new BodyReader(response.body());
        this.verified = response.headers().isTrue(Backend.VERIFIED);
        this.leftToUs = response.headers().isTrue(Backend.READER_CHECKS);
        Matcher range = response.status() == 206 ? rangeIn(response.headers()) : null;
        this.start = range != null && range.group(1) != null ? Long.parseLong(range.group(1)) : 0;
        this.end = range != null && range.group(1) != null
                ? Long.parseLong(range.group(2)) + 1
                : response.status() == 200 ? storedLength(response.headers()) : 0;
        this.position = start;
    }

    /** The length of the whole replica or archive, whichever part of it the answer holds; -1 if it does not say. */
    static long storedLength(Headers answer) {
        Matcher range = rangeIn(answer);
        return range != null
                ? Long.parseLong(range.group(3))
                : answer.number(Http.CONTENT_LENGTH).orElse(-1);
    }

    private static @Nullable Matcher rangeIn(Headers answer) {
        String header = answer.get(Http.CONTENT_RANGE);
        Matcher range = header == null ? null : CONTENT_RANGE.matcher(header);
        return range != null && range.matches() ? range : null;
    }

    Device device() {
        return device;
    }

    /** Whether the node checks each block before it sends it. */
    boolean isVerified() {
        return verified;
    }

    /** Whether the node sends fragments as they lie, because each has a CRC32 that we check. */
    boolean isLeftToUs() {
        return leftToUs;
    }

    /** Where in the replica or archive the next byte lies. */
    long position() {
        return position;
    }

    boolean hasDelivered() {
        return position > start;
    }

    /** Whether these bytes are the next to come. */
    boolean leadsTo(ByteRange stored) {
        return position == stored.start() && end >= stored.end();
    }

    ByteBuf readSome(long max) throws IOException {
        ByteBuf piece = body.read(max);
        if (piece == null) {
            throw new EOFException("the body ended early");
        }
        position += piece.readableBytes();
        return piece;
    }

    ByteBuf readExactly(int length) throws IOException {
        ByteBuf bytes = body.readExactly(length);
        position += length;
        return bytes;
    }

    @Override
    public void close() {
        body.close();
    }
}
