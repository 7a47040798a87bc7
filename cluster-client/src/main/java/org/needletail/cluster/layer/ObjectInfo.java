package org.needletail.cluster.layer;

import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.MetadataKeys;

/**
 * One version of an object, without its bytes.
 *
 * @param version the timestamp of the data
 * @param changedAt of the last update, or else the version
 * @param metadata what was stored and updated, with the content type. It is the receiver's own to change.
 * @param dataContentType what the data was stored with, if an update has changed the content type
 */
public record ObjectInfo(
        Timestamp version,
        Timestamp changedAt,
        long length,
        String etag,
        Metadata metadata,
        @Nullable String dataContentType) {
    public String contentType() {
        return metadata.get(MetadataKeys.CONTENT_TYPE, "");
    }

    public ObjectInfo withContent(long otherLength, String otherEtag) {
        return new ObjectInfo(version, changedAt, otherLength, otherEtag, metadata, dataContentType);
    }
}
