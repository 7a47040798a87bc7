package org.needletail.replicator.ssync;

import java.io.IOException;
import org.needletail.common.Metadata;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.StoredObject;
import org.needletail.transport.stream.Body;

/**
 * The data of one PUT, which its taker closes.
 *
 * @param metadata with the body's {@code Content-Length}
 */
public record SyncPayload(Metadata metadata, Body body) {
    /** Makes what a peer should hold out of what is here. */
    @FunctionalInterface
    public interface Maker {
        /** The body throws, before its last bytes, if it is not sound. */
        SyncPayload make(Policy policy, StoredObject local, int index) throws IOException;
    }

    /** The file as it is, held to its MD5. */
    public static SyncPayload copyOf(StoredObject local) throws IOException {
        return new SyncPayload(local.dataMetadata(), local.bytes().checkedByMd5());
    }
}
