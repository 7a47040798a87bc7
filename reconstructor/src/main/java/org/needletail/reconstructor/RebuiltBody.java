package org.needletail.reconstructor;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.security.MessageDigest;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.ArchiveLayout;
import org.needletail.cluster.download.Fragments;
import org.needletail.cluster.download.SegmentReader;
import org.needletail.common.Md5;
import org.needletail.erasure.ErasureCodec;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.Buffers;

/**
 * One archive, a fragment at a time. Each new fragment gets a CRC32, which must not vouch for damage. So where the sources
 * have none of their own, the object is decoded, held to its MD5, and encoded afresh: that mends damaged padding too.
 */
final class RebuiltBody implements Body {
    private final SegmentReader segments;
    private final ArchiveLayout layout;
    private final ErasureCodec codec;
    private final long objectLength;
    private final String etag;
    private final int index;
    private @Nullable MessageDigest md5;
    private long segment;

    RebuiltBody(SegmentReader segments, ArchiveLayout layout, long objectLength, String etag, int index) {
        this.segments = segments;
        this.layout = layout;
        this.codec = layout.codec();
        this.objectLength = objectLength;
        this.etag = etag;
        this.index = index;
    }

    @Override
    public @Nullable ByteBuf read() throws IOException {
        if (isComplete()) {
            return null;
        }
        int length = layout.segmentLength(segment, objectLength);
        @Nullable ByteBuf[] fragments = segments.read(segment);
        ByteBuf rebuilt = allocate(codec.fragmentSize(length));
        try {
            if (md5 == null && !segments.isChecked()) {
                if (segment > 0) {
                    throw new IOException("a source was replaced in mid-body by one without checksums");
                }
                md5 = Md5.start();
            }
            segment++;
            if (md5 == null) {
                codec.rebuild(Fragments.flatten(fragments), index, length, view(rebuilt));
            } else {
                encodeAfresh(Fragments.flatten(fragments), length, md5, rebuilt);
            }
            return rebuilt.retain();
        } finally {
            rebuilt.release();
            Buffers.releaseAll(fragments);
        }
    }

    private void encodeAfresh(@Nullable MemorySegment[] sources, int length, MessageDigest digest, ByteBuf rebuilt)
            throws IOException {
        ByteBuf plain = allocate(length);
        var all = new ByteBuf[codec.totalFragments()];
        try {
            codec.decode(sources, view(plain));
            Buffers.feed(plain, digest::update);
            if (isComplete() && !Md5.finish(digest).equalsIgnoreCase(etag)) {
                throw new IOException("its other archives do not decode to the object's ETag");
            }
            Arrays.setAll(all, i -> i == index ? rebuilt.retain() : allocate(rebuilt.readableBytes()));
            codec.encode(view(plain), Arrays.stream(all).map(RebuiltBody::view).toArray(MemorySegment[]::new));
        } finally {
            plain.release();
            Buffers.releaseAll(all);
        }
    }

    private boolean isComplete() {
        return segment * layout.segmentSize() >= objectLength;
    }

    private static ByteBuf allocate(int size) {
        return Buffers.allocate(size).writerIndex(size);
    }

    private static MemorySegment view(ByteBuf bytes) {
        return MemorySegment.ofBuffer(bytes.nioBuffer());
    }

    @Override
    public void close() {
        segments.close();
    }
}
