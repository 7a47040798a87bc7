package org.needletail.lifepoints.layer;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.layer.ForwardingObjectLayer;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Metadata;
import org.needletail.lifepoints.Pointer;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyReader;
import org.needletail.transport.stream.ByteRange;
import org.needletail.transport.stream.RangeSource;

/** Reads an object whose home holds a pointer as if its bytes were there. */
final class PointerReads extends ForwardingObjectLayer {
    private final Cluster cluster;

    PointerReads(Cluster cluster, ObjectLayer next) {
        super(next);
        this.cluster = cluster;
    }

    @Override
    protected ObjectInfo show(ObjectInfo object) {
        return Pointer.resolve(object);
    }

    @Override
    public ObjectInfo head(ObjectKey key, ReadOption... options) throws IOException {
        ObjectInfo object = super.head(key, options);
        requireReachable(object.metadata());
        return object;
    }

    @Override
    public <T> T get(ObjectKey key, Optional<ByteRange> expected, Reader<T> reader, ReadOption... options)
            throws IOException {
        return super.get(
                key,
                expected,
                (object, bytes) -> {
                    Optional<Pointer> pointer = Pointer.in(object.metadata());
                    if (pointer.isEmpty()) {
                        return reader.read(object, bytes);
                    }
                    bytes.close();
                    return reader.read(
                            object, new BodySource(next, pointer.get().bodyKey(cluster), pointer.get()));
                },
                options);
    }

    private record BodySource(ObjectLayer layer, ObjectKey body, Pointer pointer) implements RangeSource {
        @Override
        public Body open(ByteRange range) throws IOException {
            try {
                return layer.get(
                        body,
                        Optional.of(range.length() == pointer.length() ? ByteRange.WHOLE : range),
                        (found, bytes) -> {
                            if (!found.etag().equals(pointer.etag())) {
                                bytes.close();
                                throw new StoreException.ChecksumMismatch();
                            }
                            return BodyReader.started(Body.concat(List.<Body.Source>of(() -> bytes.open(range))
                                            .iterator())
                                    .onClose(bytes::close));
                        });
            } catch (StoreException e) {
                // Not the object's own refusal: a conversion may have overtaken this read, which then begins again.
                throw new IOException(
                        "the object's body in " + body.policy().name() + " cannot be read: " + e.getMessage(), e);
            }
        }

        @Override
        public void close() {
            // Each range's reader closes its own.
        }
    }

    /** It fails where the body is out of this host's reach, and so cannot be told. */
    @Override
    public Metadata update(ObjectKey key, Metadata metadata, WriteOptions options) throws IOException {
        Metadata system = next.update(key, metadata, options);
        requireReachable(system);
        return system;
    }

    private void requireReachable(Metadata object) throws StoreException {
        Optional<Pointer> pointer = Pointer.in(object);
        if (pointer.isPresent()) {
            var _ = pointer.get().bodyKey(cluster);
        }
    }
}
