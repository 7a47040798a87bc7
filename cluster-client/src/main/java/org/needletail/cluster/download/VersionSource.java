package org.needletail.cluster.download;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.ArchiveLayout;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyReader;
import org.needletail.transport.stream.ByteRange;
import org.needletail.transport.stream.Md5CheckedBody;
import org.needletail.transport.stream.RangeSource;

/**
 * One version of an object, readable in ranges.
 *
 * @param layout null for replicas
 */
record VersionSource(SourceStreams sources, @Nullable ArchiveLayout layout, ObjectVersion version, long length)
        implements RangeSource {
    @Override
    public Body open(ByteRange range) throws IOException {
        ObjectBody bytes =
                layout == null ? new ReplicaBody(sources, range) : new DecodedBody(sources, layout, length, range);
        var body = new BodyReader(bytes);
        if (range.length() < length || !body.hasMore() || bytes.isChecked()) {
            return body;
        }
        // A node that breaks off on a bad MD5 is replaced like any other, so the check must be made here as well.
        return new Md5CheckedBody(
                body, length, version.etag(), () -> new IOException("the bytes do not match the object's ETag"));
    }

    @Override
    public void close() {
        sources.close();
    }
}
