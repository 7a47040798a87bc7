package org.needletail.cluster.queue;

import java.io.IOException;
import java.util.List;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.common.conf.Constraints;

/** Reads a queue's hidden account and its containers, and removes from them what has been dealt with. */
public final class QueueClient {
    private final ContainerLayer layer;
    private final String account;
    private final TimestampSource timestamps;
    private final int pageSize;

    /** Told of one page. */
    @FunctionalInterface
    public interface PageVisitor {
        /** Tells whether to go on to the next. */
        boolean visit(List<ListingEntry> page) throws IOException;
    }

    public QueueClient(Environment environment, ContainerLayer layer, String account) {
        this.layer = layer;
        this.account = account;
        timestamps = new TimestampSource(environment.clock());
        Constraints limits = environment.cluster().conf().constraints();
        pageSize = Math.min(1000, Math.min(limits.accountListingLimit(), limits.containerListingLimit()));
    }

    /** Goes through the containers in order of name. The first page comes even if it is empty. */
    public void containers(PageVisitor visitor) throws IOException {
        pages(ContainerKey.ofAccount(account), ListQuery.ALL, visitor, ReadOption.RESERVED_NAMES, ReadOption.POLL);
    }

    /** The same for a container's entries, soonest first. Old versions have entries too, and their names are reserved. */
    public void entries(String container, ListQuery query, PageVisitor visitor) throws IOException {
        pages(new ContainerKey(account, container), query, visitor, ReadOption.RESERVED_NAMES);
    }

    private void pages(ContainerKey key, ListQuery query, PageVisitor visitor, ReadOption... options)
            throws IOException {
        List<ListingEntry> page = page(key, query, options);
        while (visitor.visit(page) && page.size() == pageSize) {
            page = page(key, query.after(page.getLast().name()), options);
            if (page.isEmpty()) {
                return;
            }
        }
    }

    private List<ListingEntry> page(ContainerKey key, ListQuery query, ReadOption... options) throws IOException {
        try {
            return layer.entries(key, query.limitedTo(pageSize), options);
        } catch (StoreException e) {
            throw new IOException("cannot list " + key + ": " + e.getMessage(), e);
        }
    }

    public void remove(ObjectName entry) throws IOException {
        remove(entry, timestamps.next());
    }

    /** Leaves the entry if it has been entered again since that time. */
    public void remove(ObjectName entry, Timestamp time) throws IOException {
        layer.deleteRow(entry, time);
    }

    /** It stays if it has entries after all. */
    public void removeContainer(String name) throws IOException {
        try {
            layer.delete(new ContainerKey(account, name), WriteOptions.at(timestamps.next()));
        } catch (StoreException.Conflict | StoreException.NotFound refilledOrGone) {
            // Either way there is nothing to remove.
        }
    }
}
