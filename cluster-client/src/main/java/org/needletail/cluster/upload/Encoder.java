package org.needletail.cluster.upload;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.List;
import org.needletail.transport.Headers;
import org.needletail.transport.stream.BodyReader;

/** Turns an object's bytes into what each slot of the ring stores. */
sealed interface Encoder permits ReplicaEncoder, ArchiveEncoder {
    /** How long each slot's body will be. */
    long storedLength(long objectLength);

    /** The next bytes to encode, of which there must be some. {@code atMost} bounds what is left. */
    ByteBuf take(BodyReader source, long atMost) throws IOException;

    /** One new buffer for each slot. The input is left as it is. */
    ByteBuf[] encode(ByteBuf bytes);

    /** One footer for each slot. */
    List<Headers> footers(String etag, long objectLength);
}
