package org.needletail.gateway.drivers;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.needletail.gateway.chunk.ChunkName;

/** Keeps chunks somewhere. An {@link IOException} is the driver's own error, which the sender gets to see. */
interface Driver {
    /** Null only if the storage is there, and says that the chunk is not. */
    byte @Nullable [] read(ChunkName name) throws IOException;

    /** Returns once the chunk is on stable storage. It must not keep the array. */
    void write(ChunkName name, byte[] chunk) throws IOException;

    /** Whether the chunk was there, as far as the storage tells. */
    boolean delete(ChunkName name) throws IOException;
}
