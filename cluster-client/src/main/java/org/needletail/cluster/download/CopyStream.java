package org.needletail.cluster.download;

import io.netty.buffer.ByteBuf;
import java.io.EOFException;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.wire.ObjectCodec;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyReader;
import org.needletail.transport.stream.ByteRange;

/** The bytes that one node is sending of its replica or archive, and how far they have come. */
final class CopyStream implements AutoCloseable {

    private final @Nullable Device device;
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
        ByteRange range = ObjectCodec.storedRange(response);
        this.start = range.start();
        this.end = range.end();
        this.position = start;
    }

    /** A whole copy that is read from a disk of this process, and checked there. */
    CopyStream(Body checked, long length) {
        this.device = null;
        this.body = new BodyReader(checked);
        this.verified = true;
        this.leftToUs = false;
        this.start = 0;
        this.end = length;
    }

    /** Null if no node is sending it. */
    @Nullable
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
