package org.needletail.s3.multipart;

import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.needletail.cluster.Consistency;
import org.needletail.cluster.layer.ContainerInfo;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.UploadName;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.ListedEtag;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.proxy.versionedwrites.VersionHistory;
import org.needletail.s3.object.StoredPart;
import org.needletail.s3.store.S3Store;

/**
 * Which of one upload's parts nothing needs. It throws unless it is sure.
 *
 * @param isInUse whether the upload is open, or some object is made of its parts
 * @param hasListedVersions whether that rests on a listing of versions which may lag
 */
record PartSurvey(boolean isInUse, List<ObjectName> garbage, boolean hasListedVersions) {
    private static final PartSurvey ALL_NEEDED = new PartSurvey(true, List.of(), false);

    /** It also closes an upload that was completed, or whose bucket was deleted, by a proxy that got no further. */
    static PartSurvey of(S3Store store, UploadName upload) throws IOException {
        ContainerInfo parts;
        try {
            parts = store.containers().head(upload.container());
        } catch (StoreException.NotFound none) {
            return new PartSurvey(false, List.of(), false);
        }
        if (OpenUpload.head(store, upload.keepMark(), ReadOption.CERTAIN).isPresent()) {
            return ALL_NEEDED;
        }
        // Before the objects are looked at, since a completion removes the marker only after it has made one.
        Optional<ObjectInfo> marker = OpenUpload.head(store, upload.marker(), ReadOption.CERTAIN);
        ApiPath bucket = store.accountPath(upload.account()).toContainer(upload.bucket());
        Policy policy = store.policyOf(parts);
        Timestamp deletedAt;
        boolean hasVersions = false;
        try {
            ContainerInfo info = store.containers().head(bucket.key());
            policy = store.policyOf(info);
            deletedAt = Timestamp.ZERO;
            hasVersions = VersionHistory.exists(info.metadata(), bucket);
        } catch (StoreException.NotFound absent) {
            deletedAt = absent.deletedAt();
        }
        Set<ObjectName> needed = neededParts(store, upload, bucket, policy);
        Set<ObjectName> unconfirmed = store.parts().unconfirmedOf(upload).keySet();
        if (marker.isPresent() && unconfirmed.contains(upload.marker())) {
            // Its client never learnt of it. Any parts wait until nobody can complete it.
            return new PartSurvey(false, List.of(upload.marker()), false);
        }
        if (marker.isPresent()) {
            if (needed.isEmpty() && deletedAt.equals(Timestamp.ZERO)) {
                return ALL_NEEDED;
            }
            OpenUpload.remove(store, upload.marker());
        }
        Set<ObjectName> garbage = new HashSet<>(unconfirmed);
        OpenUpload.forEachPart(store, upload, (row, _) -> garbage.add(upload.named(row.name())));
        garbage.removeAll(needed);
        return new PartSurvey(
                !needed.isEmpty(),
                List.copyOf(garbage),
                hasVersions && store.consistencyOf(policy) != Consistency.STRONG);
    }

    /** An object becomes a version before it is replaced, so the versions are listed second. */
    private static Set<ObjectName> neededParts(S3Store store, UploadName upload, ApiPath bucket, Policy policy)
            throws IOException {
        var current = new ObjectKey(policy, new ObjectName(upload.account(), upload.bucket(), upload.key()));
        Set<ObjectName> needed = new HashSet<>(partsNamedBy(store, current, upload));
        VersionHistory history = VersionHistory.of(store.context(), bucket);
        VersionHistory.Walk versions = history.of(upload.key());
        for (VersionHistory.StoredVersion version = versions.next(); version != null; version = versions.next()) {
            if (new ListedEtag(version.row().etag()).take(SloHeaders.LISTED).isPresent()) {
                needed.addAll(partsNamedBy(
                        store,
                        store.keyOf(history.pathOf(upload.key(), version.time()).objectName()),
                        upload));
            }
        }
        return needed;
    }

    private static List<ObjectName> partsNamedBy(S3Store store, ObjectKey key, UploadName upload) throws IOException {
        Optional<ObjectInfo> seen = Optional.empty();
        try {
            seen = Optional.of(
                    store.objects().head(key, ReadOption.CERTAIN, ReadOption.NEWEST, ReadOption.OPEN_EXPIRED));
        } catch (StoreException.NotFound absent) {
            if (absent.deletedAt().equals(Timestamp.ZERO) && isListed(store, key.name())) {
                throw new IOException(key.name() + " is listed, but no node has it or its tombstone", absent);
            }
        }
        if (seen.filter(object -> object.metadata().isTrue(MetadataKeys.STATIC_LARGE_OBJECT))
                .isPresent()) {
            try (ObjectLayer.Download manifest = store.objects().get(key, ReadOption.NEWEST, ReadOption.OPEN_EXPIRED)) {
                if (!manifest.object().version().equals(seen.get().version())) {
                    throw new IOException(key.name() + " has just changed");
                }
                List<ObjectName> own = StoredPart.readManifest(upload.account(), manifest.body()).stream()
                        .map(StoredPart::name)
                        .filter(part -> UploadName.ofStored(part).equals(Optional.of(upload)))
                        .toList();
                if (!own.isEmpty()) {
                    return own;
                }
            }
        }
        // A completion that failed may have left its manifest on a primary that is away.
        if (!store.objects().headPrimaries(key, false).isComplete()) {
            throw new IOException("a primary of " + key.name() + " does not answer");
        }
        return List.of();
    }

    private static boolean isListed(S3Store store, ObjectName name) throws IOException {
        ListingEntry first = store.list(
                        ContainerKey.of(name), ListQuery.ALL.withPrefix(name.object()), 1, ReadOption.RESERVED_NAMES)
                .next();
        return first != null && first.name().equals(name.object());
    }
}
