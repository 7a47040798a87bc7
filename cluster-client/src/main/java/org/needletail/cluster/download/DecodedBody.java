package org.needletail.cluster.download;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.CompositeByteBuf;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.ArchiveLayout;
import org.needletail.erasure.ErasureCodec;
import org.needletail.erasure.FragmentHeader;
import org.needletail.transport.stream.Buffers;
import org.needletail.transport.stream.ByteRange;

/** Bytes of an erasure-coded object, a segment at a time. Only the segments that the range touches are fetched. */
final class DecodedBody implements ObjectBody {
    private final ArchiveLayout layout;
    private final ErasureCodec codec;
    private final SegmentReader segments;
    private final long objectLength;
    private final long end;
    private long position;

    DecodedBody(SourceStreams sources, ArchiveLayout layout, long objectLength, ByteRange range) throws IOException {
        this.layout = layout;
        this.codec = layout.codec();
        this.segments = new SegmentReader(sources, layout, objectLength, range);
        this.objectLength = objectLength;
        this.position = range.start();
        this.end = range.end();
    }

    @Override
    public @Nullable ByteBuf read() throws IOException {
        if (position >= end) {
            return null;
        }
        long segment = position / layout.segmentSize();
        int length = layout.segmentLength(segment, objectLength);
        @Nullable ByteBuf[] fragments = segments.read(segment);
        try {
            boolean allData = Arrays.stream(fragments, 0, codec.dataFragments()).allMatch(Objects::nonNull);
            ByteBuf plain = allData ? join(fragments) : decode(fragments, length);
            int from = (int) (position % layout.segmentSize());
            int count = (int) Math.min(length - from, end - position);
            position += count;
            return plain.setIndex(from, from + count);
        } finally {
            Buffers.releaseAll(fragments);
        }
    }

    /** The data fragments' payloads are the segment, so a healthy read neither decodes nor copies. */
    private ByteBuf join(@Nullable ByteBuf[] fragments) {
        CompositeByteBuf joined = Buffers.composite();
        for (int i = 0; i < codec.dataFragments(); i++) {
            joined.addFlattenedComponents(
                    true,
                    requireNonNull(fragments[i]).skipBytes(FragmentHeader.SIZE).retain());
        }
        return joined;
    }

    private ByteBuf decode(@Nullable ByteBuf[] fragments, int length) {
        @Nullable MemorySegment[] views = Fragments.flatten(fragments);
        ByteBuf plain = Buffers.allocate(length).writerIndex(length);
        codec.decode(views, MemorySegment.ofBuffer(plain.nioBuffer()));
        return plain;
    }

    @Override
    public boolean isChecked() {
        return segments.isChecked();
    }
}
