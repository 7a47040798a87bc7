package org.needletail.gateway.sync;

import java.io.IOException;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.gateway.catalogue.CatalogueWriter;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.catalogue.Staging;
import org.needletail.gateway.catalogue.WorkList;
import org.needletail.gateway.messages.Reference;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.ClusterAccess;
import org.needletail.gateway.site.Cursor;
import org.needletail.gateway.site.OffsiteRegistry;
import org.needletail.gateway.site.References;
import org.needletail.node.tasks.TaskGroup;

/**
 * Compares the cluster with one copy: first the containers that name its gateway and their versions, then what their
 * objects refer to, and last the rest of the copy, where only deletes and settings are followed.
 */
final class SyncPass {
    private final ListingDiff comparison;
    private final Index index;
    private final WorkList wanted;
    private final ObjectCopier objects;
    private final SettingsCopier settings;
    private final CatalogueWriter catalogues;
    private final Staging staging;
    private final LossDetector absences;
    private final PassResults findings;

    SyncPass(
            ClusterAccess site,
            Index index,
            WorkList wanted,
            ObjectCopier objects,
            SettingsCopier settings,
            CatalogueWriter catalogues,
            Staging staging,
            LossDetector absences,
            PassResults findings) {
        this.staging = staging;
        this.absences = absences;
        this.comparison = new ListingDiff(site, index);
        this.index = index;
        this.wanted = wanted;
        this.objects = objects;
        this.settings = settings;
        this.catalogues = catalogues;
        this.findings = findings;
    }

    void run(String gateway, Set<String> registered, int concurrency, CatalogueCommit commit) throws IOException {
        addRoots(gateway, registered);
        try (var tasks = new TaskGroup(concurrency)) {
            // Each round takes what the one before has added. Nothing is added twice, so they end.
            for (long done = 0, last = wanted.count(); done < last; done = last, last = wanted.count()) {
                copyPrefixes(wanted.items(Reference.Kind.PREFIX, done, last), tasks);
                copySegments(wanted.items(Reference.Kind.SEGMENT, done, last), tasks);
            }
            for (String container : index.containers()) {
                if (!wanted.hasWhole(container)) {
                    followDeletes(container, tasks);
                }
            }
            settle(tasks);
        }
        commit.run();
        checkReferences(Reference.Kind.SEGMENT, "its segment %s is not in the copy");
        checkReferences(Reference.Kind.LINK, "its target %s is not in the copy; give that container the gateway too");
        for (String container : index.containers()) {
            findings.attempt(container, () -> settings.dropIfDeleted(container, absences));
        }
        catalogues.flush();
    }

    /** The copy's own containers count too, in case the registry's replica lags. */
    private void addRoots(String gateway, Set<String> registered) throws IOException {
        Set<String> candidates = new TreeSet<>(registered);
        candidates.addAll(index.containers());
        for (String container : candidates) {
            attempt(container, () -> {
                Metadata headers = settings.current(container).settings();
                if (gateway.equals(headers.get(OffsiteRegistry.SETTING))) {
                    wanted.addWhole(container);
                    for (String versions : References.versionsOf(container, headers)) {
                        wanted.addWhole(versions);
                    }
                }
            });
        }
    }

    private void copyPrefixes(Cursor<WorkList.Item> items, TaskGroup tasks) throws IOException {
        for (WorkList.Item next = items.next(); next != null; next = items.next()) {
            WorkList.Item item = next;
            String container = item.reference().getContainer();
            String prefix = item.reference().getName();
            boolean areSegments = !item.origin().isEmpty();
            attempt(container, () -> {
                if (!settings.copy(container) && areSegments) {
                    findings.unprotected(
                            item.origin(),
                            "its segments' container " + ClusterAccess.shown(container) + " does not exist");
                }
                comparison.run(container, prefix, (name, listed, known) -> {
                    if (known != null && listed != null && listed.isCoveredBy(known)) {
                        absences.listed(known);
                        follow(known, areSegments);
                    } else {
                        startCopy(
                                tasks, container, name, listed == null ? null : listed.changedAt(), known, areSegments);
                    }
                });
            });
        }
        settle(tasks);
    }

    private void copySegments(Cursor<WorkList.Item> items, TaskGroup tasks) throws IOException {
        for (WorkList.Item item = items.next(); item != null; item = items.next()) {
            String container = item.reference().getContainer();
            String name = item.reference().getName();
            StoredObject known = staging.outcome(container, name).orElse(null);
            if (known != null && wanted.hasWhole(container)) {
                follow(known, true);
            } else {
                attempt(container, () -> {
                    if (settings.copy(container)) {
                        startCopy(tasks, container, name, null, known, true);
                    }
                });
            }
        }
        settle(tasks);
    }

    private void startCopy(
            TaskGroup tasks,
            String container,
            String name,
            @Nullable Timestamp listed,
            @Nullable StoredObject known,
            boolean isSegment)
            throws IOException {
        // Prefixes can overlap, and a segment can lie under one.
        if (!wanted.claim(container, name)) {
            StoredObject waiting = staging.outcome(container, name).orElse(null);
            if (waiting != null) {
                follow(waiting, isSegment);
            }
            return;
        }
        tasks.start(() -> attempt(container, name, () -> {
            StoredObject held = objects.update(container, name, listed, known);
            if (held != null) {
                follow(held, isSegment);
            }
        }));
    }

    private void followDeletes(String container, TaskGroup tasks) throws IOException {
        // Or a restore would bring back an ACL or a key that has been revoked since.
        findings.attempt(container, () -> settings.copy(container));
        attempt(
                container,
                () -> comparison.run(container, "", (name, listed, known) -> {
                    if (known != null && listed != null) {
                        absences.listed(known);
                    } else if (known != null && wanted.claim(container, name)) {
                        tasks.start(() -> attempt(container, name, () -> objects.dropIfDeleted(known)));
                    }
                }));
    }

    private void attempt(String container, TaskGroup.Task task) throws IOException {
        if (!findings.attempt(container, task)) {
            staging.failContainer(container);
        }
    }

    private void attempt(String container, String name, TaskGroup.Task task) throws IOException {
        if (!findings.attempt(container + "/" + name, task)) {
            staging.fail(container, name);
        }
    }

    /** A symlink is copied as such, and its target only if a large object needs it. */
    private void follow(StoredObject object, boolean isSegment) throws IOException {
        if (!object.getFlaw().isEmpty()) {
            findings.unprotected(ClusterAccess.pathOf(object), object.getFlaw());
        }
        for (Reference reference : object.getReferencesList()) {
            boolean needed = isSegment
                    && reference.getKind() == Reference.Kind.LINK
                    && ClusterAccess.accountOf(reference.getContainer())
                            .equals(ClusterAccess.accountOf(object.getContainer()));
            wanted.add(
                    needed ? Reference.Kind.SEGMENT : reference.getKind(),
                    reference.getContainer(),
                    reference.getName(),
                    ClusterAccess.pathOf(object));
        }
    }

    /** Afterwards the index has all that was begun, but for what is staged. */
    private void settle(TaskGroup tasks) throws IOException {
        tasks.finish();
        catalogues.flush();
    }

    private void checkReferences(Reference.Kind kind, String complaint) throws IOException {
        Cursor<WorkList.Item> items = wanted.items(kind, 0, wanted.count());
        for (WorkList.Item item = items.next(); item != null; item = items.next()) {
            Reference needed = item.reference();
            // What the copy has of a target that it no longer follows may be out of date.
            if (index.object(needed.getContainer(), needed.getName()).isEmpty()
                    || !(wanted.hasWhole(needed.getContainer())
                            || wanted.hasSegment(needed.getContainer(), needed.getName()))) {
                findings.unprotected(
                        item.origin(),
                        complaint.replace("%s", ClusterAccess.shown(needed.getContainer() + "/" + needed.getName())));
            }
        }
    }
}
