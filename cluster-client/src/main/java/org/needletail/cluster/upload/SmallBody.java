package org.needletail.cluster.upload;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.Precondition;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.conf.DiskFormatName;
import org.needletail.common.conf.Policy;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyReader;
import org.needletail.transport.stream.Buffers;

/**
 * The body of a put, read beforehand, so that its archives can travel with their requests' heads. A node may then refuse
 * the timestamp after the bytes have gone, so each attempt gets one of these.
 */
public final class SmallBody implements Body {
    private static final int MAX_LENGTH = 512 << 10;
    private static final int FIRST_ROOM = 16 << 10;

    private final ByteBuf bytes;
    private boolean isRead;

    /** A put that may be made several times. */
    public interface Put<T> {
        T make(Supplier<ObjectData> attempts) throws IOException;
    }

    private SmallBody(ByteBuf bytes) {
        this.bytes = bytes;
    }

    /** A replica would count as soon as it is stored, and a condition or a timestamp that must stay allows no second attempt. */
    public static boolean suits(Cluster cluster, ObjectKey key, ObjectData data, WriteOptions options) {
        long length = data.length().orElse(0);
        Policy policy = key.policy();
        return length > 0
                && length <= Math.min(MAX_LENGTH, cluster.conf().constraints().maxFileSize())
                && policy.erasure()
                        .filter(scheme -> length <= scheme.segmentSize())
                        .isPresent()
                && cluster.conf().policies().diskFormat(policy) == DiskFormatName.NEEDLETAIL
                && options.has(WriteOption.ORDERED)
                && !options.has(WriteOption.KEEP_TIMESTAMP)
                && options.precondition() instanceof Precondition.None;
    }

    /** Reads the body of a put that {@link #suits}. */
    public static <T> T readFor(ObjectData data, Put<T> put) throws IOException {
        int length = (int) data.length().orElseThrow();
        // It grows as the bytes arrive, so that a declared length alone ties up no memory.
        ByteBuf all = Buffers.allocate(Math.min(length, FIRST_ROOM));
        try (var body = new BodyReader(data.body())) {
            body.fill(all, length);
            if (body.hasMore() || all.readableBytes() < length) {
                throw new StoreException.Truncated();
            }

            return put.make(() -> new ObjectData(new SmallBody(all), data.length(), data.etag(), data.trailer()));
        } finally {
            all.release();
        }
    }

    /** All of it, which the caller does not release. */
    ByteBuf bytes() {
        return bytes;
    }

    @Override
    public @Nullable ByteBuf read() {
        ByteBuf piece = isRead ? null : bytes.retainedDuplicate();
        isRead = true;
        return piece;
    }

    @Override
    public void close() {
        // The bytes outlast each attempt.
    }
}
