package org.needletail.cluster.download;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.ArchiveLayout;
import org.needletail.erasure.FragmentHeader;
import org.needletail.transport.stream.Buffers;
import org.needletail.transport.stream.ByteRange;

/** Gives, segment after segment, a set of sound fragments that decodes. A bad one is dropped for another. */
public final class SegmentReader implements AutoCloseable {
    private final SourceStreams sources;
    private final ArchiveLayout layout;
    private final long objectLength;
    private final long archiveEnd;
    private boolean checked = true;

    SegmentReader(SourceStreams sources, ArchiveLayout layout, long objectLength, ByteRange range) throws IOException {
        this.sources = sources;
        this.layout = layout;
        this.objectLength = objectLength;
        ByteRange stored = layout.archiveRange(range, objectLength);
        this.archiveEnd = stored.end();
        sources.seek(stored);
    }

    /** Whether every fragment so far had a CRC32. */
    public boolean isChecked() {
        return checked;
    }

    /** The next segment's fragments by index, with null for those not read. The caller releases them. */
    public @Nullable ByteBuf[] read(long segment) throws IOException {
        @Nullable ByteBuf[] fragments = new ByteBuf[layout.codec().totalFragments()];
        try {
            while (!readMissing(fragments, layout.segmentLength(segment, objectLength))) {
                sources.topUp(new ByteRange(segment * layout.fullFragmentSize(), archiveEnd));
            }
            return fragments;
        } catch (IOException | RuntimeException e) {
            Buffers.releaseAll(fragments);
            throw e;
        }
    }

    /** Tells whether every stream delivered. */
    private boolean readMissing(@Nullable ByteBuf[] fragments, int segmentLength) {
        boolean all = true;
        for (Map.Entry<Integer, CopyStream> stream : sources.streams().entrySet()) {
            int index = stream.getKey();
            if (fragments[index] == null) {
                try {
                    fragments[index] = readSound(stream.getValue(), index, segmentLength);
                } catch (IOException e) {
                    sources.drop(index, e);
                    all = false;
                }
            }
        }
        return all;
    }

    private ByteBuf readSound(CopyStream stream, int index, int segmentLength) throws IOException {
        ByteBuf fragment = stream.readExactly(layout.codec().fragmentSize(segmentLength));
        int start = fragment.readerIndex();
        ByteBuffer[] payload =
                fragment.nioBuffers(start + FragmentHeader.SIZE, fragment.readableBytes() - FragmentHeader.SIZE);
        Optional<FragmentHeader> sound = FragmentHeader.parse(fragment.nioBuffer(start, FragmentHeader.SIZE))
                .filter(header -> header.index() == index
                        && header.segmentLength() == segmentLength
                        && layout.codec().wrote(header)
                        && (header.payloadCrc32().isPresent() || !stream.isLeftToUs())
                        && header.matches(payload));
        if (sound.isEmpty()) {
            fragment.release();
            sources.reportDamage(index, stream);
            throw new IOException("fragment " + index + " is damaged");
        }
        checked &= sound.get().payloadCrc32().isPresent();
        return fragment;
    }

    @Override
    public void close() {
        sources.close();
    }
}
