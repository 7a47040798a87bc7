package org.needletail.gateway.restore;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.needletail.common.conf.ConfigException;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.catalogue.Wanted;
import org.needletail.gateway.messages.Reference;
import org.needletail.gateway.messages.Settings;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.CopiedHeaders;
import org.needletail.gateway.site.Cursor;
import org.needletail.gateway.site.References;
import org.needletail.gateway.site.Site;
import org.needletail.transport.Headers;

/** What a restore brings back: the containers asked for, their older versions, and what their objects refer to. */
final class Selection {
    private final Index index;
    private final Wanted wanted;
    private final Set<String> containers = new TreeSet<>();

    interface Visitor {
        void visit(StoredObject object) throws IOException;
    }

    Selection(Index index, Wanted wanted, String scope, Progress progress) throws IOException {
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
                Cursor<Wanted.Item> items = wanted.items(kind, done, last);
                for (Wanted.Item item = items.next(); item != null; item = items.next()) {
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
        Headers settings = CopiedHeaders.unpack(
                index.settings(container).map(Settings::getHeadersList).orElse(List.of()));
        for (String versions : References.versionsOf(container, settings)) {
            if (index.settings(versions).isPresent()) {
                all.add(versions);
            }
        }
        return all;
    }

    /** Each object that is to be restored ends up as an item of the kind SEGMENT, once. */
    private void expand(Wanted.Item item, Progress progress) throws IOException {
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
            if (object != null && Site.accountOf(container).equals(Site.accountOf(item.origin()))) {
                wanted.add(Reference.Kind.SEGMENT, container, name, item.origin());
            }
        } else if (object == null) {
            progress.problem(
                    item.origin(), "its segment " + Site.shown(container + "/" + name) + " is not in the copy");
        } else {
            containers.add(container);
            progress.expect(object);
            for (Reference reference : object.getReferencesList()) {
                wanted.add(reference.getKind(), reference.getContainer(), reference.getName(), Site.pathOf(object));
            }
        }
    }

    Set<String> containers() {
        return containers;
    }

    void forEach(Visitor visitor) throws IOException {
        Cursor<Wanted.Item> items = wanted.items(Reference.Kind.SEGMENT, 0, wanted.count());
        for (Wanted.Item item = items.next(); item != null; item = items.next()) {
            Optional<StoredObject> object = index.object(
                    item.reference().getContainer(), item.reference().getName());
            if (object.isPresent()) {
                visitor.visit(object.get());
            }
        }
    }
}
