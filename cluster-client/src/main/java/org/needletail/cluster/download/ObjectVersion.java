package org.needletail.cluster.download;

import java.util.BitSet;
import java.util.List;
import java.util.Map;
import org.needletail.common.Json;
import org.needletail.common.Timestamp;

/** What copies must share to be read together: the data's own timestamp, not a later POST's, and the object's ETag. */
record ObjectVersion(Timestamp timestamp, String etag) {
    /** The fragment preference that asks a node for an archive of this version, durable or not. */
    String anyArchiveBut(BitSet indexes) {
        return Json.writeString(List.of(Map.of(
                "timestamp",
                timestamp.internal(),
                "exclude",
                indexes.stream().boxed().toList())));
    }
}
