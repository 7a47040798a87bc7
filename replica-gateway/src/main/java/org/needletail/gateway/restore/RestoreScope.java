package org.needletail.gateway.restore;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.needletail.common.Metadata;
import org.needletail.common.conf.ConfigException;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.catalogue.WorkList;
import org.needletail.gateway.messages.Reference;
import org.needletail.gateway.messages.Settings;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.ClusterAccess;
import org.needletail.gateway.site.CopiedHeaders;
import org.needletail.gateway.site.Cursor;
import org.needletail.gateway.site.References;

/** What a restore brings back: the containers asked for, their older versions, and what their objects refer to. */
final class RestoreScope {
    private final Index index;
    private final WorkList wanted;
    private final Set<String> containers = new TreeSet<>();

    interface Visitor {
        void visit(StoredObject object) throws IOException;
    }

    RestoreScope(Index index, WorkList wanted, String scope, RestoreProgress progress) throws IOException {
        this.index = index;
        this.wanted = wanted;
        for (String container : index.containers()) {
            if (container.equals(scope) || container.startsWith(scope + "/")) {
                for (String part : withVersions(container)) {
                    wanted.addWhole(part);
                    containers.add(part);
                }
            }
        }
        if (containers.isEmpty() && !scope.isEmpty()) {
            throw new ConfigException("the copy has nothing of " + scope.substring(1)
                    + "; give an account, such as AUTH_test, or ACCOUNT/CONTAINER");
        }
        for (long done = 0, last = wanted.count(); done < last; done = last, last = wanted.count()) {
            for (Reference.Kind kind : List.of(Reference.Kind.PREFIX, Reference.Kind.LINK, Reference.Kind.SEGMENT)) {
                Cursor<WorkList.Item> items = wanted.items(kind, done, last);
                for (WorkList.Item item = items.next(); item != null; item = items.next()) {
                    expand(item, progress);
                }
            }
        }
        for (String container : List.copyOf(containers)) {
            containers.addAll(withVersions(container));
        }
    }

    private List<String> withVersions(String container) throws IOException {
        List<String> all = new ArrayList<>(List.of(container));
        Metadata settings = CopiedHeaders.unpack(
                index.settings(container).map(Settings::getHeadersList).orElse(List.of()));
        for (String versions : References.versionsOf(container, settings)) {
            if (index.settings(versions).isPresent()) {
                all.add(versions);
            }
        }
        return all;
    }

    /** Each object that is to be restored ends up as an item of the kind SEGMENT, once. */
    private void expand(WorkList.Item item, RestoreProgress progress) throws IOException {
        String container = item.reference().getContainer();
        String name = item.reference().getName();
        Reference.Kind kind = item.reference().getKind();
        if (kind == Reference.Kind.PREFIX) {
            Cursor<StoredObject> objects = index.objects(container, name);
            for (StoredObject object = objects.next(); object != null; object = objects.next()) {
                wanted.add(Reference.Kind.SEGMENT, container, object.getName(), item.origin());
            }
            return;
        }
        StoredObject object = index.object(container, name).orElse(null);
        if (kind == Reference.Kind.LINK) {
            if (object != null && ClusterAccess.accountOf(container).equals(ClusterAccess.accountOf(item.origin()))) {
                wanted.add(Reference.Kind.SEGMENT, container, name, item.origin());
            }
        } else if (object == null) {
            progress.problem(
                    item.origin(),
                    "its segment " + ClusterAccess.shown(container + "/" + name) + " is not in the copy");
        } else {
            containers.add(container);
            progress.expect(object);
            for (Reference reference : object.getReferencesList()) {
                wanted.add(
                        reference.getKind(),
                        reference.getContainer(),
                        reference.getName(),
                        ClusterAccess.pathOf(object));
            }
        }
    }

    Set<String> containers() {
        return containers;
    }

    void forEach(Visitor visitor) throws IOException {
        Cursor<WorkList.Item> items = wanted.items(Reference.Kind.SEGMENT, 0, wanted.count());
        for (WorkList.Item item = items.next(); item != null; item = items.next()) {
            Optional<StoredObject> object = index.object(
                    item.reference().getContainer(), item.reference().getName());
            if (object.isPresent()) {
                visitor.visit(object.get());
            }
        }
    }
}
