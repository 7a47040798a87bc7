package org.needletail.listing.database;

import java.util.List;
import org.needletail.cluster.Cluster;
import org.needletail.listing.rows.ContainerRow;
import org.needletail.listing.rows.ObjectRow;
import org.needletail.listing.rows.Row;
import org.needletail.listing.rows.RowFields;
import org.needletail.ring.Ring;
import org.needletail.transport.Headers;

/** The two kinds of database, and how they differ. */
public enum DatabaseKind {
    ACCOUNT("account", "account_stat", "container", "delete_timestamp"),
    CONTAINER("container", "container_info", "object", "created_at");

    private final String label;
    final String headerTable;
    final String rowTable;
    final String deleteTimeColumn;

    DatabaseKind(String label, String headerTable, String rowTable, String deleteTimeColumn) {
        this.label = label;
        this.headerTable = headerTable;
        this.rowTable = rowTable;
        this.deleteTimeColumn = deleteTimeColumn;
    }

    /** As in the names of servers, daemons and settings. */
    public String label() {
        return label;
    }

    /** As in the names of headers. */
    public String title() {
        return Headers.canonical(label);
    }

    public String folder() {
        return label + "s";
    }

    public Ring ring(Cluster cluster) {
        return this == ACCOUNT ? cluster.accountRing() : cluster.containerRing();
    }

    /** Reads one of this kind's rows, or throws {@link IllegalArgumentException}. */
    public Row row(RowFields fields) {
        return this == ACCOUNT ? ContainerRow.from(fields) : ObjectRow.from(fields);
    }

    public List<String> columns() {
        return this == ACCOUNT ? ContainerRow.COLUMNS : ObjectRow.COLUMNS;
    }

    List<String> pendingFields() {
        return this == ACCOUNT ? ContainerRow.COLUMNS : ObjectRow.PENDING_FIELDS;
    }
}
