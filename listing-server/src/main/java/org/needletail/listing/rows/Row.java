package org.needletail.listing.rows;

import java.util.List;

/** What a database knows about one name. Rows merge, so they may arrive late or twice. */
public sealed interface Row extends ListedRow permits ObjectRow, ContainerRow {
    int policy();

    /** The values for the table's columns. */
    List<Object> columns();

    /** The values for an entry of the {@code .pending} file. */
    List<Object> pendingFields();

    /** What to store when this row arrives and the other, of the same type and name, is there. */
    Row over(Row stored);
}
