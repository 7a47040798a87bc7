package org.needletail.cluster.upload;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.stream.IntStream;
import org.needletail.cluster.ArchiveLayout;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.erasure.ArchiveDigests;
import org.needletail.erasure.ErasureCodec;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.stream.BodyReader;
import org.needletail.transport.stream.Buffers;

/** Cuts the bytes into segments, and gives each slot its fragment of each. */
final class ArchiveEncoder implements Encoder {
    private static final int FIRST_ROOM = 16 << 10;

    private final ArchiveLayout layout;
    private final ErasureCodec codec;
    private final ArchiveDigests digests;

    /** The first segment's buffer grows as its bytes arrive, so that a sender must earn a whole one. */
    private int room = FIRST_ROOM;

    ArchiveEncoder(ArchiveLayout layout) {
        this.layout = layout;
        this.codec = layout.codec();
        this.digests = new ArchiveDigests(codec.totalFragments());
    }

    @Override
    public long storedLength(long objectLength) {
        return layout.archiveLength(objectLength);
    }

    @Override
    public ByteBuf take(BodyReader source, long atMost) throws IOException {
        ByteBuf segment = Buffers.allocate((int) Math.min(room, atMost));
        room = layout.segmentSize();
        try {
            source.fill(segment, layout.segmentSize());
            return segment;
        } catch (IOException | RuntimeException | OutOfMemoryError e) {
            segment.release();
            throw e;
        }
    }

    @Override
    public ByteBuf[] encode(ByteBuf segment) {
        int size = codec.fragmentSize(segment.readableBytes());
        var fragments = new ByteBuf[codec.totalFragments()];
        var views = new MemorySegment[fragments.length];
        try {
            for (int i = 0; i < fragments.length; i++) {
                fragments[i] = Buffers.allocate(size).writerIndex(size);
                views[i] = MemorySegment.ofBuffer(fragments[i].nioBuffer());
            }
            codec.encode(MemorySegment.ofBuffer(segment.nioBuffer()), views);
            digests.update(views);
            return fragments;
        } catch (RuntimeException | OutOfMemoryError e) {
            Buffers.releaseAll(fragments);
            throw e;
        }
    }

    @Override
    public List<Headers> footers(String etag, long objectLength) {
        String[] archiveEtags = digests.finish();
        return IntStream.range(0, archiveEtags.length)
                .mapToObj(index -> new Headers()
                        .set(Http.ETAG, archiveEtags[index])
                        .set(MetadataKeys.EC_ETAG, etag)
                        .set(MetadataKeys.EC_CONTENT_LENGTH, objectLength)
                        .set(MetadataKeys.EC_FRAGMENT_INDEX, index)
                        .set(MetadataKeys.EC_SCHEME, layout.scheme().description())
                        .set(MetadataKeys.EC_SEGMENT_SIZE, layout.segmentSize())
                        .set(Backend.LISTING_OVERRIDE_PREFIX + "Etag", etag)
                        .set(Backend.LISTING_OVERRIDE_PREFIX + "Size", objectLength))
                .toList();
    }
}
