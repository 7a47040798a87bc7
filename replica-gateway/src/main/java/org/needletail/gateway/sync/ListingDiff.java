package org.needletail.gateway.sync;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.ClusterAccess;
import org.needletail.gateway.site.Cursor;

/** Reads a container's listing and the copy's index side by side. */
record ListingDiff(ClusterAccess site, Index index) {
    /** What is done with a name that the listing or the copy has. */
    interface Visitor {
        void visit(String name, ClusterAccess.@Nullable Row listed, @Nullable StoredObject known) throws IOException;
    }

    /** Visits each name that is listed, or in the copy, or both. */
    void run(String container, String prefix, Visitor visitor) throws IOException {
        Cursor<ClusterAccess.Row> listing = site.list(container, prefix);
        Cursor<StoredObject> copy = index.objects(container, prefix);
        StoredObject known = copy.next();
        for (ClusterAccess.Row row = listing.next(); row != null; row = listing.next()) {
            while (known != null && Text.BYTE_ORDER.compare(known.getName(), row.name()) < 0) {
                visitor.visit(known.getName(), null, known);
                known = copy.next();
            }
            if (known != null && known.getName().equals(row.name())) {
                visitor.visit(row.name(), row, known);
                known = copy.next();
            } else {
                visitor.visit(row.name(), row, null);
            }
        }
        for (; known != null; known = copy.next()) {
            visitor.visit(known.getName(), null, known);
        }
    }
}
