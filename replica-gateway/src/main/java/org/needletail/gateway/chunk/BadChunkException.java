package org.needletail.gateway.chunk;

import java.io.IOException;

/** One chunk cannot be had as it was stored. Others may be fine. */
public final class BadChunkException extends IOException {
    public BadChunkException(ChunkName name, String what) {
        super("chunk " + name + " " + what);
    }
}
