package org.needletail.cluster.layer;

import java.io.IOException;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.transport.stream.Body;

/**
 * The bytes of a put.
 *
 * @param length what they must come to; empty if that is not known
 * @param etag the MD5 that they must have; null for any
 * @param trailer asked after the last byte, in each attempt that gets so far, for further user or system metadata. It may throw to store nothing.
 */
public record ObjectData(
        Body body, OptionalLong length, @Nullable String etag, Trailer trailer) {
    /** Metadata that is known only after the body. */
    @FunctionalInterface
    public interface Trailer {
        Metadata get() throws IOException;
    }

    public ObjectData(Body body, OptionalLong length, @Nullable String etag) {
        this(body, length, etag, Metadata::new);
    }

    public static ObjectData of(byte[] bytes) {
        return new ObjectData(Body.of(bytes), OptionalLong.of(bytes.length), null);
    }

    /** Throws unless these are the length and the MD5 that were promised. */
    public void verify(long actualLength, String md5) throws StoreException {
        if (length.orElse(actualLength) != actualLength) {
            throw new StoreException.Truncated();
        }
        if (etag != null && !etag.equalsIgnoreCase(md5)) {
            throw new StoreException.ChecksumMismatch();
        }
    }
}
