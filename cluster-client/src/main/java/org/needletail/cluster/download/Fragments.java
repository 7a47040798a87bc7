package org.needletail.cluster.download;

import io.netty.buffer.ByteBuf;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;
import org.needletail.transport.stream.Buffers;

/** Bridges fragments as they come off the network and as the codec takes them. */
public final class Fragments {
    private Fragments() {}

    /** Replaces each fragment that arrived in pieces by a copy in one, and gives views of them all. */
    public static @Nullable MemorySegment[] flatten(@Nullable ByteBuf[] fragments) {
        @Nullable MemorySegment[] views = new MemorySegment[fragments.length];
        for (int i = 0; i < fragments.length; i++) {
            ByteBuf fragment = fragments[i];
            if (fragment != null) {
                if (fragment.nioBufferCount() > 1) {
                    ByteBuf whole = Buffers.allocate(fragment.readableBytes()).writeBytes(fragment);
                    fragment.release();
                    fragment = whole;
                    fragments[i] = whole;
                }
                views[i] = MemorySegment.ofBuffer(fragment.nioBuffer());
            }
        }
        return views;
    }
}
