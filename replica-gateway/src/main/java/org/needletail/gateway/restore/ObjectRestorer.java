package org.needletail.gateway.restore;

import java.io.IOException;
import java.io.OutputStream;
import java.time.InstantSource;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.ManifestSize;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.gateway.client.GatewayReader;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.ClusterAccess;
import org.needletail.gateway.site.CopiedHeaders;
import org.needletail.gateway.site.ObjectState;
import org.needletail.transport.stream.BodyInputStream;

/** Writes one object under its own timestamp, so that the nodes themselves refuse it if they have anything newer. */
final class ObjectRestorer {
    private static final String LARGE_OBJECT_SIZE = MetadataKeys.SYSTEM_PREFIX + "Slo-Size";

    private final GatewayReader gateway;
    private final ClusterAccess site;
    private final InstantSource clock;
    private final RestoreProgress progress;

    ObjectRestorer(GatewayReader gateway, ClusterAccess site, InstantSource clock, RestoreProgress progress) {
        this.gateway = gateway;
        this.site = site;
        this.clock = clock;
        this.progress = progress;
    }

    void restore(StoredObject object) throws IOException {
        RestoreProgress.Outcome outcome = write(object, false);
        if (outcome == null) {
            // Some node has this version or a later one, which does not yet mean that it can be read.
            outcome = write(object, true);
        }
        if (outcome == null) {
            throw new IOException(
                    "some nodes refuse its write, though the cluster shows nothing newer; run the restore again");
        }
        progress.count(outcome);
    }

    /** Null if a node has refused the write as too old. */
    private RestoreProgress.@Nullable Outcome write(StoredObject object, boolean again) throws IOException {
        Timestamp changedAt = Timestamp.parse(object.getChangedAt());
        Timestamp dataAt = Timestamp.parse(object.getDataAt());
        ObjectState present = find(ClusterAccess.pathOf(object), again);
        Timestamp presentAt = present.changedAt();
        Timestamp presentDataAt = present.dataAt();
        // An earlier restore has dated them by the change that was then the last.
        boolean hasTheVersion = present.exists()
                && present.info().etag().equals(object.getEtag())
                && presentDataAt.ticks() >= dataAt.ticks()
                && presentDataAt.ticks() <= changedAt.ticks();
        if (!hasTheVersion
                && (presentDataAt.ticks() > dataAt.ticks() || (again && presentDataAt.ticks() == dataAt.ticks()))) {
            if (present.exists() && !isReadable(object)) {
                throw new IOException(
                        "the cluster has a newer version than the copy, and cannot read it; upload it again");
            }
            return RestoreProgress.Outcome.NEWER;
        }
        boolean isWhole = hasTheVersion && site.lists(object.getContainer(), object.getName()) && isReadable(object);
        boolean hasTheMetadata = hasTheVersion && presentAt.ticks() >= changedAt.ticks();
        if (isWhole && hasTheMetadata) {
            return presentAt.ticks() > changedAt.ticks()
                    ? RestoreProgress.Outcome.NEWER
                    : again ? RestoreProgress.Outcome.RESTORED : RestoreProgress.Outcome.PRESENT;
        }
        Metadata metadata =
                hasTheMetadata ? CopiedHeaders.ofObject(present.info()) : CopiedHeaders.read(gateway, object);
        if (metadata.number(MetadataKeys.DELETE_AT).orElse(Long.MAX_VALUE)
                <= clock.instant().getEpochSecond()) {
            return RestoreProgress.Outcome.EXPIRED;
        }
        ObjectKey key = site.keyOf(ClusterAccess.pathOf(object));
        site.checkLimits(key.name(), metadata);
        WriteOptions options = WriteOptions.at(hasTheMetadata ? rewriteStamp(presentAt, presentDataAt) : changedAt);
        // To put the same bytes back is a repair, which the object's protection must not stop.
        boolean taken = isWhole
                ? update(key, metadata, options)
                : put(object, key, metadata, options.withIf(hasTheVersion, WriteOption.REPAIR));
        return taken ? RestoreProgress.Outcome.RESTORED : null;
    }

    /** A version of which too little is left to be read is shown only to repair. */
    private ObjectState find(String path, boolean everywhere) throws IOException {
        try {
            return everywhere ? site.head(path, ReadOption.NEWEST) : site.head(path);
        } catch (StoreException.Unavailable unreadable) {
            return site.head(path, ReadOption.REPAIR, ReadOption.CERTAIN, ReadOption.NEWEST);
        }
    }

    /** Past what is left of the version, so that every node takes it, and before any client's later write. */
    private static Timestamp rewriteStamp(Timestamp changedAt, Timestamp dataAt) {
        return new Timestamp(changedAt.ticks(), changedAt.ticks() == dataAt.ticks() ? dataAt.offset() + 1 : 0);
    }

    /** One fragment is enough to answer a HEAD, and a range checks only its own bytes. */
    private boolean isReadable(StoredObject object) {
        try (ObjectLayer.Download got = site.objects().get(site.keyOf(ClusterAccess.pathOf(object)));
                var bytes = new BodyInputStream(got.body())) {
            return bytes.transferTo(OutputStream.nullOutputStream())
                    == got.object().length();
        } catch (IOException unreadable) {
            return false;
        }
    }

    private boolean update(ObjectKey key, Metadata metadata, WriteOptions options) throws IOException {
        try {
            var _ = site.objects().update(key, metadata, options);
            return true;
        } catch (StoreException.Conflict tooOld) {
            return false;
        }
    }

    /** With its ETag, which the cluster holds the bytes to. */
    private boolean put(StoredObject object, ObjectKey key, Metadata metadata, WriteOptions options)
            throws IOException {
        if (metadata.isTrue(MetadataKeys.STATIC_LARGE_OBJECT) && metadata.has(LARGE_OBJECT_SIZE)) {
            // So the listing learns the whole's size. No read shows this part of the type.
            metadata.set(
                    MetadataKeys.CONTENT_TYPE,
                    ManifestSize.add(metadata.get(MetadataKeys.CONTENT_TYPE, ""), metadata.get(LARGE_OBJECT_SIZE, "")));
        }
        try (var blocks = new BlockStream(gateway, object, progress)) {
            return !site.objects()
                    .put(
                            key,
                            metadata,
                            new ObjectData(blocks, OptionalLong.of(object.getSize()), object.getEtag()),
                            options)
                    .superseded();
        }
    }
}
