package org.needletail.cluster.download;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.needletail.transport.stream.ByteRange;

/** Bytes of a replicated object, from one node and, if that fails, from the next. */
final class ReplicaBody implements ObjectBody {
    private final SourceStreams sources;
    private final long end;
    private long position;
    private boolean checked = true;

    ReplicaBody(SourceStreams sources, ByteRange range) throws IOException {
        this.sources = sources;
        this.position = range.start();
        this.end = range.end();
        sources.seek(range);
    }

    @Override
    public @Nullable ByteBuf read() throws IOException {
        while (position < end) {
            sources.topUp(new ByteRange(position, end));
            CopyStream stream = requireNonNull(sources.streams().get(0));
            try {
                ByteBuf piece = stream.readSome(end - position);
                position += piece.readableBytes();
                checked &= stream.isVerified();
                return piece;
            } catch (IOException e) {
                sources.drop(0, e);
            }
        }
        return null;
    }

    @Override
    public boolean isChecked() {
        return checked;
    }
}
