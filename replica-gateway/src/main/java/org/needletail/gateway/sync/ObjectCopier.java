package org.needletail.gateway.sync;

import java.io.IOException;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.gateway.catalogue.CatalogueWriter;
import org.needletail.gateway.catalogue.Staging;
import org.needletail.gateway.chunk.CopyKey;
import org.needletail.gateway.messages.Change;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.ClusterAccess;
import org.needletail.gateway.site.CopiedHeaders;
import org.needletail.gateway.site.ObjectState;
import org.needletail.gateway.site.References;
import org.needletail.transport.stream.Body;

/** Decides, by asking the object's own nodes, whether the copy is to take an object, keep it or let it go. */
final class ObjectCopier {
    private static final int MAX_LARGE_OBJECT_MANIFEST = 64 << 20;
    private static final int BODY_BYTES = 16;

    private final ClusterAccess site;
    private final SettingsCopier settings;
    private final ChunkUploader uploader;
    private final CatalogueWriter catalogues;
    private final Staging staging;
    private final LossDetector absences;
    private final PassResults findings;

    /** The object's bytes were not those that its HEAD spoke of. */
    private static final class Overtaken extends IOException {
        Overtaken() {
            super("it changed while it was being copied");
        }
    }

    ObjectCopier(
            ClusterAccess site,
            SettingsCopier settings,
            ChunkUploader uploader,
            CatalogueWriter catalogues,
            Staging staging,
            LossDetector absences,
            PassResults findings) {
        this.staging = staging;
        this.absences = absences;
        this.settings = settings;
        this.site = site;
        this.uploader = uploader;
        this.catalogues = catalogues;
        this.findings = findings;
    }

    /**
     * Gives the version that the copy has afterwards, if the cluster has the object.
     *
     * @param listed when the listing says that it changed, if it is listed
     */
    @Nullable
    StoredObject update(String container, String name, @Nullable Timestamp listed, @Nullable StoredObject known)
            throws IOException {
        try {
            return attempt(container, name, listed, known);
        } catch (Overtaken e) {
            // Or a replica that lags has answered.
            return attempt(container, name, listed, known, ReadOption.NEWEST);
        }
    }

    private @Nullable StoredObject attempt(
            String container, String name, @Nullable Timestamp listed, @Nullable StoredObject known, ReadOption... ask)
            throws IOException {
        String path = container + "/" + name;
        ObjectState head = site.head(path, ask);
        if (listed != null && head.changedAt().ticks() < listed.ticks()) {
            if (!ReadOption.NEWEST.isIn(ask)) {
                throw new Overtaken();
            }
            findings.unprotected(path, "no node has the version that is listed");
            staging.fail(container, name);
            if (head.exists() && staging.isPart(path)) {
                // The older version does not belong with the other segments.
                return known;
            }
        }
        if (!head.exists()) {
            if (known != null) {
                dropIfDeleted(known);
            }
            return null;
        }
        if (known != null && !isNewer(head, known)) {
            return known;
        }
        if (uploader.hasGivenUp()) {
            staging.fail(container, name);
            return known;
        }

        StoredObject.Builder object = StoredObject.newBuilder()
                .setContainer(container)
                .setName(name)
                .setDataAt(head.dataAt().internal())
                .setChangedAt(head.changedAt().internal())
                .setEtag(head.info().etag())
                .setSize(head.info().length())
                .setPolicyIndex(settings.current(container).policy());
        addReferences(object, head.info().metadata(), ask);
        StoredObject copied = known != null && hasSameBytes(known, object.build())
                ? object.setBody(known.getBody())
                        .setBlockSize(known.getBlockSize())
                        .build()
                : uploader.sendBlocks(object.setBody(CopyKey.random(BODY_BYTES)), () -> open(object.build(), ask));
        uploader.sendManifest(copied, CopiedHeaders.ofObject(head.info()));
        if (!staging.storeIfTied(copied, known)) {
            catalogues.add(Change.newBuilder().setStored(copied));
            findings.copied();
        }
        return copied;
    }

    /** Whether the cluster is known to have this version still, and no newer one. */
    boolean isCurrent(StoredObject known) throws IOException {
        ObjectState head = newest(ClusterAccess.pathOf(known));
        return head.exists() && !isNewer(head, known);
    }

    /** Whether the cluster has newer bytes under this name, or a newer tombstone. */
    boolean isReplaced(StoredObject known) throws IOException {
        ObjectState head = newest(ClusterAccess.pathOf(known));
        return head.exists() ? isNewer(head, known) && !hasBytesOf(head, known) : isTombstoneOf(head, known);
    }

    boolean exists(String path) throws IOException {
        return newest(path).exists();
    }

    private ObjectState newest(String path) throws IOException {
        return site.head(path, ReadOption.NEWEST);
    }

    /** Sends these blocks and the manifest again, under the same names. False if the cluster lacks what that takes. */
    boolean resend(StoredObject known, Set<Long> blocks, boolean needsManifest) throws IOException {
        ObjectState head = newest(ClusterAccess.pathOf(known));
        if (!head.exists() || !hasBytesOf(head, known)) {
            return false;
        }
        StoredObject present =
                known.toBuilder().setDataAt(head.dataAt().internal()).build();
        uploader.resendBlocks(known, blocks, () -> open(present, ReadOption.NEWEST));
        // The tree driver shows a file when its manifest comes.
        if (head.changedAt().ticks() == Timestamp.parse(known.getChangedAt()).ticks()) {
            uploader.sendManifest(known, CopiedHeaders.ofObject(head.info()));
            return true;
        }
        return !needsManifest;
    }

    private static boolean hasBytesOf(ObjectState head, StoredObject known) {
        return hasSameBytes(
                known,
                known.toBuilder()
                        .setEtag(head.info().etag())
                        .setDataAt(head.dataAt().internal())
                        .build());
    }

    private static boolean isTombstoneOf(ObjectState absent, StoredObject known) {
        return absent.changedAt().ticks() > Timestamp.parse(known.getDataAt()).ticks();
    }

    /** An offset alone is the cluster's own rewrite of the same version. An upload that a POST overtook has the POST's time. */
    private static boolean isNewer(ObjectState head, StoredObject known) {
        long later =
                head.changedAt().ticks() - Timestamp.parse(known.getChangedAt()).ticks();
        return later > 0
                || (later == 0
                        && !head.info().etag().equals(known.getEtag())
                        && head.dataAt().isAfter(Timestamp.parse(known.getDataAt())));
    }

    /** An equal MD5 alone does not prove it. A restore dates the bytes by the object's last change. */
    private static boolean hasSameBytes(StoredObject known, StoredObject now) {
        long written = Timestamp.parse(now.getDataAt()).ticks();
        return known.getEtag().equals(now.getEtag())
                && known.getSize() == now.getSize()
                && (written == Timestamp.parse(known.getDataAt()).ticks()
                        || written == Timestamp.parse(known.getChangedAt()).ticks());
    }

    private void addReferences(StoredObject.Builder object, Metadata stored, ReadOption... ask) throws IOException {
        References.addFromHeaders(object, stored);
        if (stored.isTrue(MetadataKeys.STATIC_LARGE_OBJECT)) {
            try (Body manifest = open(object.build(), ask)) {
                References.addFromManifest(object, manifest.readAll(MAX_LARGE_OBJECT_MANIFEST));
            }
        }
    }

    /** This very version's bytes. */
    private Body open(StoredObject object, ReadOption... ask) throws IOException {
        ObjectLayer.Download got;
        try {
            got = site.objects().get(site.keyOf(ClusterAccess.pathOf(object)), ask);
        } catch (StoreException.NotFound gone) {
            throw new Overtaken();
        }
        if (!got.object().etag().equals(object.getEtag())
                || got.object().version().ticks()
                        != Timestamp.parse(object.getDataAt()).ticks()) {
            got.close();
            throw new Overtaken();
        }
        return got.body();
    }

    /** That the cluster lacks an object is not enough: it takes a newer tombstone, or what {@link LossDetector} accepts. */
    void dropIfDeleted(StoredObject known) throws IOException {

        ObjectState head = site.head(ClusterAccess.pathOf(known), ReadOption.CERTAIN);
        if (head.changedAt().equals(Timestamp.ZERO)) {
            // Its container may be gone, or have come back with another policy.
            head = site.headIn(known.getPolicyIndex(), ClusterAccess.pathOf(known), ReadOption.CERTAIN)
                    .orElse(head);
        }
        if (head.exists()) {
            return;
        }
        if (isTombstoneOf(head, known)) {
            absences.tombstoneSeen(known);
            staging.delete(known);
        } else if (absences.wasDeleted(known)) {
            staging.delete(known);
        } else {
            findings.onlyInCopy();
        }
    }
}
