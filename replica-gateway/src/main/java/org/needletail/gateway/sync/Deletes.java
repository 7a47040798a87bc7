package org.needletail.gateway.sync;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.needletail.gateway.catalogue.CatalogueWriter;
import org.needletail.gateway.catalogue.Cursor;
import org.needletail.gateway.catalogue.HeldBack;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.catalogue.Tasks;
import org.needletail.gateway.catalogue.Wanted;
import org.needletail.gateway.messages.Reference;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.Site;

/**
 * Finds deletes where the walk copies nothing, and enters a pass's deletes in the copy. A manifest or link may have been
 * replaced since it was compared, and the version in the copy then keeps its parts.
 */
record Deletes(
        Comparison comparison,
        Index index,
        Wanted wanted,
        HeldBack heldBack,
        ObjectCopier objects,
        SettingsCopier settings,
        CatalogueWriter catalogues,
        Findings findings) {
    /** For the containers that the walk has not compared whole. */
    void followInRest(Tasks tasks) throws IOException {
        for (String container : index.containers()) {
            if (!wanted.hasWhole(container)) {
                follow(container, tasks);
            }
        }
    }

    /** For a walk that broke off. Starts afresh, since a name may have been claimed and then not looked at. */
    void followAlone(int concurrency) throws IOException {
        wanted.forgetClaims();
        findings.forgetOnlyInCopy();
        try (var tasks = new Tasks(concurrency)) {
            for (String container : index.containers()) {
                follow(container, tasks);
            }
            tasks.finish();
            catalogues.flush();
        }
        release();
    }

    private void follow(String container, Tasks tasks) throws IOException {
        // Or a restore would bring back an ACL or a key that has been revoked since.
        findings.attempt(container, () -> settings.copy(container));
        findings.attempt(
                container,
                () -> comparison.run(container, "", (_, listed, known) -> {
                    if (listed == null && known != null && wanted.claim(container, known.getName())) {
                        tasks.start(() -> findings.attempt(Site.pathOf(known), () -> objects.dropIfDeleted(known)));
                    }
                }));
    }

    void release() throws IOException {
        // A manifest that is kept for another's sake keeps its own parts in the next round.
        for (long held = heldBack.deleteCount(), before = 0;
                held > 0 && held != before;
                held = heldBack.deleteCount()) {
            before = held;
            keepParts();
        }
        heldBack.releaseDeletes(catalogues);
    }

    private void keepParts() throws IOException {
        for (String container : index.containers()) {
            Cursor<StoredObject> copy = index.objects(container, "");
            for (StoredObject known = copy.next(); known != null; known = copy.next()) {
                if (known.getReferencesCount() > 0 && isFollowed(known) && !heldBack.deletes(known)) {
                    keepPartsIfReplaced(known);
                }
            }
        }
    }

    /** What no pass will replace must not keep its parts for ever. A pass that failed cannot tell. */
    private boolean isFollowed(StoredObject known) throws IOException {
        return !findings.isComplete()
                || wanted.hasWhole(known.getContainer())
                || wanted.hasSegment(known.getContainer(), known.getName());
    }

    private void keepPartsIfReplaced(StoredObject known) throws IOException {
        Set<Reference> deleted = deletedPartsOf(known);
        if (!deleted.isEmpty() && !objects.isCurrent(known)) {
            for (Reference part : deleted) {
                heldBack.forgetDeletes(part);
            }
        }
    }

    /** A part may be a link or a manifest too. Those under a prefix are not opened, since many objects may share it. */
    private Set<Reference> deletedPartsOf(StoredObject object) throws IOException {
        Set<Reference> deleted = new HashSet<>();
        Set<Reference> opened = new HashSet<>();
        Deque<Reference> parts = new ArrayDeque<>(object.getReferencesList());
        for (Reference part = parts.poll(); part != null; part = parts.poll()) {
            if (heldBack.deletesAny(part)) {
                deleted.add(part);
            }
            if (part.getKind() != Reference.Kind.PREFIX && opened.add(part)) {
                parts.addAll(index.object(part.getContainer(), part.getName())
                        .map(StoredObject::getReferencesList)
                        .orElse(List.of()));
            }
        }
        return deleted;
    }
}
