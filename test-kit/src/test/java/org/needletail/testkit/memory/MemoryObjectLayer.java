package org.needletail.testkit.memory;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.needletail.cluster.Consistency;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.Precondition;
import org.needletail.cluster.layer.QuorumHead;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.common.Md5;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.SwiftConf;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.ObjectGuard;
import org.needletail.diskfile.StoredObject;
import org.needletail.object.listing.ListingUpdate;
import org.needletail.object.server.StoredHeaders;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.ByteRange;
import org.needletail.transport.stream.RangeSource;

/** The object layer without nodes: one copy of each object, in the heap. It guards nothing. */
public final class MemoryObjectLayer implements ObjectLayer {
    private static final Redundancy ONE_COPY = new Redundancy(1, null, Consistency.EVENTUAL);

    private final MemoryContainerLayer listings;
    private final ExpiryQueue expiry;
    private final InstantSource clock;
    private final StoredHeaders kept;
    private final long maxSize;
    private final Map<ObjectKey, Version> versions = new HashMap<>();

    /**
     * @param bytes null for a tombstone
     * @param posted null until an update
     */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Version(Timestamp timestamp, byte[] bytes, Metadata stored, Metadata posted) {
        static final Version NONE = new Version(Timestamp.ZERO, null, null, null);

        ObjectInfo info() {
            Metadata shown = posted == null
                    ? stored.copy()
                    : stored.select(name -> name.startsWith(MetadataKeys.SYSTEM_PREFIX)
                                    || name.equals(MetadataKeys.CONTENT_TYPE))
                            .setAll(posted);
            Timestamp changedAt = shown.timestamp(MetadataKeys.TIMESTAMP).orElseThrow();
            boolean retyped = shown.has(StoredObject.CONTENT_TYPE_TIMESTAMP);
            shown.removeIf(Set.of(
                    MetadataKeys.TIMESTAMP,
                    MetadataKeys.ETAG,
                    MetadataKeys.CONTENT_LENGTH,
                    StoredObject.CONTENT_TYPE_TIMESTAMP)::contains);
            return new ObjectInfo(
                    timestamp,
                    changedAt,
                    bytes.length,
                    stored.get(MetadataKeys.ETAG),
                    shown,
                    retyped ? stored.get(MetadataKeys.CONTENT_TYPE) : null);
        }

        Optional<Timestamp> expiresAt() {
            return bytes == null ? Optional.empty() : info().metadata().timestamp(MetadataKeys.DELETE_AT);
        }

        boolean isLiveAt(Timestamp now) {
            return bytes != null && expiresAt().map(time -> time.isAfter(now)).orElse(true);
        }
    }

    public MemoryObjectLayer(SwiftConf cluster, MemoryContainerLayer listings, InstantSource clock) {
        this.listings = listings;
        this.clock = clock;
        expiry = new ExpiryQueue(cluster);
        kept = new StoredHeaders(SwiftConf.fileIn(cluster.file().getParent()).defaults());
        maxSize = cluster.constraints().maxFileSize();
    }

    private synchronized Version versionOf(ObjectKey key) {
        return versions.getOrDefault(key, Version.NONE);
    }

    private Version find(ObjectKey key, ReadOption... options) throws StoreException {
        Version found = versionOf(key);
        boolean seesExpired = ReadOption.REPAIR.isIn(options) || ReadOption.OPEN_EXPIRED.isIn(options);
        if (!found.isLiveAt(seesExpired ? Timestamp.ZERO : Timestamp.of(clock.instant()))) {
            throw new StoreException.NotFound(found.timestamp);
        }
        return found;
    }

    @Override
    public ObjectInfo head(ObjectKey key, ReadOption... options) throws IOException {
        return find(key, options).info();
    }

    @Override
    public <T> T get(ObjectKey key, Optional<ByteRange> expected, Reader<T> reader, ReadOption... options)
            throws IOException {
        Version found = find(key, options);
        return reader.read(found.info(), new RangeSource() {
            @Override
            public Body open(ByteRange range) {
                return Body.of(Arrays.copyOfRange(found.bytes, (int) range.start(), (int) range.end()));
            }

            @Override
            public void close() {}
        });
    }

    @Override
    public QuorumHead headPrimaries(ObjectKey key, boolean hurried) {
        Version found = versionOf(key);
        return new QuorumHead(
                ONE_COPY,
                List.of(new QuorumHead.Report(found.timestamp, found.bytes != null)),
                0,
                found.bytes == null ? null : found.info());
    }

    @Override
    public PutResult put(ObjectKey key, Metadata metadata, ObjectData data, WriteOptions options) throws IOException {
        Version old = versionOf(key);
        if (options.precondition() instanceof Precondition.Absent
                && old.isLiveAt(options.timestamp())
                && !old.timestamp.equals(options.timestamp())) {
            throw new StoreException.PreconditionFailed(null);
        }
        if (!options.timestamp().isAfter(old.timestamp)) {
            return new PutResult(null, true);
        }
        byte[] bytes = readAll(data.body());
        String etag = Md5.hex(bytes);
        data.verify(bytes.length, etag);
        Metadata stored = metadata.select(kept::isStored)
                .setAll(data.trailer().get().select(MetadataKeys::isMetadata))
                .set(MetadataKeys.CONTENT_TYPE, metadata.get(MetadataKeys.CONTENT_TYPE))
                .set(MetadataKeys.TIMESTAMP, options.timestamp().internal())
                .set(MetadataKeys.CONTENT_LENGTH, bytes.length)
                .set(MetadataKeys.ETAG, etag);
        synchronized (this) {
            boolean superseded = !options.timestamp().isAfter(versionOf(key).timestamp);
            if (!superseded) {
                store(
                        key,
                        new Version(options.timestamp(), bytes, stored, null),
                        ListingUpdate.put(key.name(), whole(key), stored, new Metadata(), ObjectGuard.NONE),
                        options);
            }
            return new PutResult(etag, superseded);
        }
    }

    private byte[] readAll(Body body) throws IOException {
        var bytes = new ByteArrayOutputStream();
        for (ByteBuf piece = body.read(); piece != null; piece = body.read()) {
            bytes.write(ByteBufUtil.getBytes(piece));
            piece.release();
            if (bytes.size() > maxSize) {
                throw new StoreException.TooLarge();
            }
        }
        return bytes.toByteArray();
    }

    /** Nothing here is erasure-coded. */
    private static Policy whole(ObjectKey key) {
        return new Policy(key.policy().index(), List.of(key.policy().name()), false, false, Optional.empty());
    }

    @Override
    public synchronized Metadata update(ObjectKey key, Metadata metadata, WriteOptions options) throws IOException {
        Version old = versionOf(key);
        if (!old.isLiveAt(
                options.has(WriteOption.OPEN_EXPIRED) || options.has(WriteOption.REPAIR)
                        ? Timestamp.ZERO
                        : options.timestamp())) {
            throw new StoreException.NotFound(Timestamp.ZERO);
        }
        if (!options.timestamp().isAfter(old.info().changedAt())) {
            throw new StoreException.Conflict();
        }
        Metadata posted = metadata.select(name -> kept.isStored(name) && !name.startsWith(MetadataKeys.SYSTEM_PREFIX))
                .set(MetadataKeys.TIMESTAMP, options.timestamp().internal());
        if (!metadata.get(MetadataKeys.CONTENT_TYPE, "").isEmpty()) {
            posted.set(MetadataKeys.CONTENT_TYPE, metadata.get(MetadataKeys.CONTENT_TYPE))
                    .set(
                            StoredObject.CONTENT_TYPE_TIMESTAMP,
                            options.timestamp().internal());
        } else if (old.posted != null) {
            posted.setAll(old.posted.select(name -> name.startsWith(MetadataKeys.CONTENT_TYPE)));
        }
        store(
                key,
                new Version(old.timestamp, old.bytes, old.stored, posted),
                ListingUpdate.post(key.name(), whole(key), old.stored, posted, ObjectGuard.NONE),
                options);
        return old.stored.select(name -> name.startsWith(MetadataKeys.SYSTEM_PREFIX));
    }

    @Override
    public synchronized void delete(ObjectKey key, WriteOptions options) throws IOException {
        Version old = versionOf(key);
        boolean isNewer = options.timestamp().isAfter(old.timestamp);
        boolean existed = old.isLiveAt(options.has(WriteOption.REPAIR) ? Timestamp.ZERO : options.timestamp());
        if (options.precondition() instanceof Precondition.ExpiresAt(Timestamp due)) {
            if (old.timestamp.equals(Timestamp.ZERO)) {
                throw new StoreException.NotFound(Timestamp.ZERO);
            }
            if (isNewer && !old.expiresAt().equals(Optional.of(due))) {
                throw new StoreException.PreconditionFailed(null);
            }
            existed = true;
        }
        if (isNewer) {
            store(
                    key,
                    new Version(options.timestamp(), null, null, null),
                    ListingUpdate.delete(key.name(), key.policy().index(), options.timestamp()),
                    options);
        }
        if (!existed) {
            throw new StoreException.NotFound(versionOf(key).timestamp);
        }
        if (!isNewer) {
            throw new StoreException.Conflict();
        }
    }

    private void store(ObjectKey key, Version version, ListingUpdate row, WriteOptions options) throws IOException {
        Optional<Timestamp> expired = versionOf(key).expiresAt();
        versions.put(key, version);
        if (options.has(WriteOption.UNLISTED)) {
            return;
        }
        listings.apply(row);
        if (expired.isPresent()
                && !expired.equals(version.expiresAt())
                && !options.has(WriteOption.KEEP_EXPIRY_ENTRY)) {
            listings.deleteRow(entryOf(key, expired.get()), options.timestamp());
        }
        if (version.expiresAt().isPresent()) {
            listings.putRow(entryOf(key, version.expiresAt().get()), options.timestamp());
        }
    }

    private ObjectName entryOf(ObjectKey key, Timestamp due) {
        return expiry.entry(due.toInstant().getEpochSecond(), key.name());
    }
}
