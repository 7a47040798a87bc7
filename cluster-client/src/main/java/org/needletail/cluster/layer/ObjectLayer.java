package org.needletail.cluster.layer;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyReader;
import org.needletail.transport.stream.ByteRange;
import org.needletail.transport.stream.RangeSource;

/**
 * Reads and writes objects. Each front end and daemon goes through one of these. A refusal is a {@link StoreException};
 * any other {@link IOException} is that of a body which the caller gave.
 */
public interface ObjectLayer {
    /** Makes something of an object's version and its bytes, which it takes over. */
    @FunctionalInterface
    interface Reader<T> {
        T read(ObjectInfo object, RangeSource bytes) throws IOException;
    }

    /** An object with all its bytes, which the receiver closes. */
    record Download(ObjectInfo object, Body body) implements AutoCloseable {
        @Override
        public void close() {
            body.close();
        }
    }

    /**
     * What came of a put.
     *
     * @param etag null if the body was not read
     * @param superseded whether a later write has won already, so that this one will not be seen
     * @param restampedTo null if the write has kept its timestamp
     */
    record PutResult(
            @Nullable String etag,
            boolean superseded,
            @Nullable Timestamp restampedTo) {
        public PutResult(@Nullable String etag, boolean superseded) {
            this(etag, superseded, null);
        }
    }

    ObjectInfo head(ObjectKey key, ReadOption... options) throws IOException;

    /**
     * An overwrite can remove a version between finding and fetching it. So a reader that fails to get its first bytes
     * is called again, with the version that is then the newest.
     *
     * @param expected the bytes that the reader will want first, if that is known. They are fetched with the metadata.
     */
    <T> T get(ObjectKey key, Optional<ByteRange> expected, Reader<T> reader, ReadOption... options) throws IOException;

    /** Returns once the first bytes have come. */
    default Download get(ObjectKey key, ReadOption... options) throws IOException {
        return get(key, Optional.of(ByteRange.WHOLE), ObjectLayer::download, options);
    }

    private static Download download(ObjectInfo object, RangeSource bytes) throws IOException {
        List<Body.Source> whole =
                object.length() == 0 ? List.of() : List.of(() -> bytes.open(new ByteRange(0, object.length())));
        return new Download(
                object, BodyReader.started(Body.concat(whole.iterator()).onClose(bytes::close)));
    }

    /**
     * What each primary has, expired or not. It waits for all, and has them sync what they tell of; or if
     * {@code hurried}, only until {@link QuorumHead#isSure}.
     */
    QuorumHead headPrimaries(ObjectKey key, boolean hurried) throws IOException;

    /** The metadata must have a content type. The body stays its owner's. */
    PutResult put(ObjectKey key, Metadata metadata, ObjectData data, WriteOptions options) throws IOException;

    /**
     * Replaces all but the system metadata, which it gives back. The content type stays unless a new one is given.
     */
    Metadata update(ObjectKey key, Metadata metadata, WriteOptions options) throws IOException;

    /** Without a precondition, the tombstone is stored even if this throws {@link StoreException.NotFound}. */
    void delete(ObjectKey key, WriteOptions options) throws IOException;
}
