package org.needletail.listing.server;

import org.needletail.listing.database.Database;

/**
 * The database that a request is for.
 *
 * @param container empty for an account's database
 * @param row the name of a row in it, or empty if the request is for the database itself
 */
record DatabaseAddress(String account, String container, String row, Database database) {
    boolean namesRow() {
        return !row.isEmpty();
    }
}
