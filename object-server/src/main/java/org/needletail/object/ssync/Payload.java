package org.needletail.object.ssync;

import java.io.IOException;
import org.needletail.common.conf.Policy;
import org.needletail.object.diskfile.StoredObject;
import org.needletail.transport.Body;
import org.needletail.transport.Headers;

/**
 * The data of one PUT, which its taker closes.
 *
 * @param metadata with the body's {@code Content-Length}
 */
public record Payload(Headers metadata, Body body) {
    /** Makes what a peer should hold out of what is here. */
    @FunctionalInterface
    public interface Maker {
        /** The body throws, before its last bytes, if it is not sound. */
        Payload make(Policy policy, StoredObject local, int index) throws IOException;
    }

    /** The file as it is, held to its MD5. */
    public static Payload copyOf(StoredObject local) throws IOException {
        return new Payload(local.dataMetadata(), local.bytes().checkedByMd5());
    }
}
