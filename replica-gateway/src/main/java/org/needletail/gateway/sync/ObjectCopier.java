package org.needletail.gateway.sync;

import java.io.IOException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Backend;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.common.Timestamp;
import org.needletail.gateway.catalogue.CatalogueWriter;
import org.needletail.gateway.catalogue.HeldBack;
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
    private final HeldBack heldBack;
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
            HeldBack heldBack,
            Findings findings) {
        this.heldBack = heldBack;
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
        if (copied.getReferencesCount() == 0) {
            catalogues.add(Change.newBuilder().setStored(copied));
        } else {
            heldBack.store(copied);
        }
        findings.copied();
        return copied;
    }

    /** Whether the cluster is known to have this version still, and no newer one. */
    boolean isCurrent(StoredObject known) throws IOException {
        var current = new AtomicBoolean();
        findings.attempt(Site.pathOf(known), () -> {
            Response head = site.head(Site.pathOf(known), new Headers().set(Backend.NEWEST, "true"));
            current.set(head.isSuccess() && !isNewer(head, known));
        });
        return current.get();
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

    /** Only a tombstone that is newer than the copy's version counts. That the cluster lacks an object does not. */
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
        if (changedAt(head).ticks() > Timestamp.parse(known.getDataAt()).ticks()) {
            heldBack.delete(known);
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
