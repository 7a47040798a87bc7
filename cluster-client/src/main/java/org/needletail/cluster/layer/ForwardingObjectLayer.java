package org.needletail.cluster.layer;

import java.io.IOException;
import java.util.Optional;
import org.needletail.common.Metadata;
import org.needletail.transport.stream.ByteRange;

/** Passes each call on. A layer that wraps another overrides what it changes. */
public abstract class ForwardingObjectLayer implements ObjectLayer {
    protected final ObjectLayer next;

    protected ForwardingObjectLayer(ObjectLayer next) {
        this.next = next;
    }

    /** Sees each version that is read, and gives what the reader is to see. */
    protected ObjectInfo show(ObjectInfo object) {
        return object;
    }

    @Override
    public ObjectInfo head(ObjectKey key, ReadOption... options) throws IOException {
        return show(next.head(key, options));
    }

    @Override
    public <T> T get(ObjectKey key, Optional<ByteRange> expected, Reader<T> reader, ReadOption... options)
            throws IOException {
        return next.get(key, expected, (object, bytes) -> reader.read(show(object), bytes), options);
    }

    @Override
    public QuorumHead headPrimaries(ObjectKey key, boolean hurried) throws IOException {
        return next.headPrimaries(key, hurried).map(this::show);
    }

    @Override
    public PutResult put(ObjectKey key, Metadata metadata, ObjectData data, WriteOptions options) throws IOException {
        return next.put(key, metadata, data, options);
    }

    @Override
    public Metadata update(ObjectKey key, Metadata metadata, WriteOptions options) throws IOException {
        return next.update(key, metadata, options);
    }

    @Override
    public void delete(ObjectKey key, WriteOptions options) throws IOException {
        next.delete(key, options);
    }
}
