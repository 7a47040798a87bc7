package org.needletail.gateway.sync;

import java.io.IOException;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Backend;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.common.Timestamp;
import org.needletail.gateway.catalogue.CatalogueWriter;
import org.needletail.gateway.catalogue.Staging;
import org.needletail.gateway.chunk.CopyKey;
import org.needletail.gateway.messages.Change;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.CopiedHeaders;
import org.needletail.gateway.site.References;
import org.needletail.gateway.site.Site;
import org.needletail.transport.Body;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Decides, by asking the object's own nodes, whether the copy is to take an object, keep it or let it go. */
final class ObjectCopier {
    private static final int MAX_LARGE_OBJECT_MANIFEST = 64 << 20;
    private static final int BODY_BYTES = 16;

    private final Site site;
    private final SettingsCopier settings;
    private final ChunkUploader uploader;
    private final CatalogueWriter catalogues;
    private final Staging staging;
    private final Absences absences;
    private final Findings findings;

    /** The object's bytes were not those that its HEAD spoke of. */
    private static final class Overtaken extends IOException {
        Overtaken() {
            super("it changed while it was being copied");
        }
    }

    ObjectCopier(
            Site site,
            SettingsCopier settings,
            ChunkUploader uploader,
            CatalogueWriter catalogues,
            Staging staging,
            Absences absences,
            Findings findings) {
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
            return update(container, name, listed, known, new Headers());
        } catch (Overtaken e) {
            // Or a replica that lags has answered.
            return update(container, name, listed, known, new Headers().set(Backend.NEWEST, "true"));
        }
    }

    private @Nullable StoredObject update(
            String container, String name, @Nullable Timestamp listed, @Nullable StoredObject known, Headers ask)
            throws IOException {
        String path = container + "/" + name;
        Response head = site.head(path, ask);
        if (listed != null && changedAt(head).ticks() < listed.ticks()) {
            if (!ask.has(Backend.NEWEST)) {
                throw new Overtaken();
            }
            findings.unprotected(path, "no node has the version that is listed");
            staging.fail(container, name);
            if (head.isSuccess() && staging.isPart(path)) {
                // The older version does not belong with the other segments.
                return known;
            }
        }
        if (!head.isSuccess()) {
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
        Headers stored = head.headers();
        StoredObject.Builder object = StoredObject.newBuilder()
                .setContainer(container)
                .setName(name)
                .setDataAt(dataAt(stored).internal())
                .setChangedAt(changedAt(head).internal())
                .setEtag(etagOf(stored))
                .setSize(stored.number(Http.CONTENT_LENGTH).orElseThrow())
                .setPolicyIndex((int) settings.current(container)
                        .headers()
                        .number(Backend.POLICY_INDEX)
                        .orElse(0));
        addReferences(object, stored, ask);
        StoredObject copied = known != null && hasSameBytes(known, object.build())
                ? object.setBody(known.getBody())
                        .setBlockSize(known.getBlockSize())
                        .build()
                : uploader.sendBlocks(object.setBody(CopyKey.random(BODY_BYTES)), () -> open(object.build(), ask));
        uploader.sendManifest(copied, CopiedHeaders.ofObject(stored));
        if (!staging.storeIfTied(copied, known)) {
            catalogues.add(Change.newBuilder().setStored(copied));
            findings.copied();
        }
        return copied;
    }

    /** Whether the cluster is known to have this version still, and no newer one. */
    boolean isCurrent(StoredObject known) throws IOException {
        Response head = newest(Site.pathOf(known));
        return head.isSuccess() && !isNewer(head, known);
    }

    /** Whether the cluster has newer bytes under this name, or a newer tombstone. */
    boolean isReplaced(StoredObject known) throws IOException {
        Response head = newest(Site.pathOf(known));
        return head.isSuccess() ? isNewer(head, known) && !hasBytesOf(head, known) : isTombstoneOf(head, known);
    }

    boolean exists(String path) throws IOException {
        return newest(path).isSuccess();
    }

    private Response newest(String path) throws IOException {
        return site.head(path, new Headers().set(Backend.NEWEST, "true"));
    }

    /** Sends these blocks and the manifest again, under the same names. False if the cluster lacks what that takes. */
    boolean resend(StoredObject known, Set<Long> blocks, boolean needsManifest) throws IOException {
        Response head = newest(Site.pathOf(known));
        if (!head.isSuccess() || !hasBytesOf(head, known)) {
            return false;
        }
        StoredObject present =
                known.toBuilder().setDataAt(dataAt(head.headers()).internal()).build();
        uploader.resendBlocks(known, blocks, () -> open(present, new Headers().set(Backend.NEWEST, "true")));
        // The tree driver shows a file when its manifest comes.
        if (changedAt(head).ticks() == Timestamp.parse(known.getChangedAt()).ticks()) {
            uploader.sendManifest(known, CopiedHeaders.ofObject(head.headers()));
            return true;
        }
        return !needsManifest;
    }

    private static boolean hasBytesOf(Response head, StoredObject known) throws IOException {
        return hasSameBytes(
                known,
                known.toBuilder()
                        .setEtag(etagOf(head.headers()))
                        .setDataAt(dataAt(head.headers()).internal())
                        .build());
    }

    private static boolean isTombstoneOf(Response absent, StoredObject known) {
        return changedAt(absent).ticks() > Timestamp.parse(known.getDataAt()).ticks();
    }

    /** An offset alone is the cluster's own rewrite of the same version. An upload that a POST overtook has the POST's time. */
    private static boolean isNewer(Response head, StoredObject known) throws IOException {
        long later =
                changedAt(head).ticks() - Timestamp.parse(known.getChangedAt()).ticks();
        return later > 0
                || (later == 0
                        && !etagOf(head.headers()).equals(known.getEtag())
                        && dataAt(head.headers()).isAfter(Timestamp.parse(known.getDataAt())));
    }

    /** An equal MD5 alone does not prove it. A restore dates the bytes by the object's last change. */
    private static boolean hasSameBytes(StoredObject known, StoredObject now) {
        long written = Timestamp.parse(now.getDataAt()).ticks();
        return known.getEtag().equals(now.getEtag())
                && known.getSize() == now.getSize()
                && (written == Timestamp.parse(known.getDataAt()).ticks()
                        || written == Timestamp.parse(known.getChangedAt()).ticks());
    }

    private void addReferences(StoredObject.Builder object, Headers stored, Headers ask) throws IOException {
        References.addFromHeaders(object, stored);
        if (stored.isTrue(ObjectHeaders.STATIC_LARGE_OBJECT)) {
            try (Body manifest = open(object.build(), ask)) {
                References.addFromManifest(object, manifest.readAll(MAX_LARGE_OBJECT_MANIFEST));
            }
        }
    }

    /** This very version's bytes. */
    private Body open(StoredObject object, Headers ask) throws IOException {
        Response got = site.call(Request.of("GET", Site.pathOf(object)).withHeaders(ask.copy()));
        if (got.status() >= 500) {
            throw Site.refusal("a GET", got);
        }
        if (got.status() != 200
                || !etagOf(got.headers()).equals(object.getEtag())
                || dataAt(got.headers()).ticks()
                        != Timestamp.parse(object.getDataAt()).ticks()) {
            got.close();
            throw new Overtaken();
        }
        return got.body();
    }

    /** That the cluster lacks an object is not enough: it takes a newer tombstone, or what {@link Absences} accepts. */
    void dropIfDeleted(StoredObject known) throws IOException {
        Headers certain = new Headers().set(Backend.CERTAIN, "true");
        Response head = site.head(Site.pathOf(known), certain);
        if (changedAt(head).equals(Timestamp.ZERO) && site.hasPolicy(known.getPolicyIndex())) {
            // Its container may be gone, or have come back with another policy.
            head = site.head(Site.pathOf(known), certain.set(Backend.POLICY_INDEX, known.getPolicyIndex()));
        }
        if (head.isSuccess()) {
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

    /** Of a 404, when the object was deleted; zero if the cluster knows nothing of it. */
    private static Timestamp changedAt(Response head) {
        return head.headers().timestamp(Backend.CHANGED_AT).orElse(Timestamp.ZERO);
    }

    private static Timestamp dataAt(Headers stored) throws IOException {
        return stored.timestamp(Backend.DATA_TIMESTAMP)
                .orElseThrow(() -> new IOException("its nodes give no timestamp"));
    }

    private static String etagOf(Headers stored) {
        return Http.unquoteEtag(stored.get(Http.ETAG, ""));
    }
}
