/**
 * Swift's account and container databases on disk. Row updates are synced to the {@code .pending} file, and merged into
 * SQLite in bulk before anything reads them.
 */
@NullMarked
package org.needletail.listing.database;

import org.jspecify.annotations.NullMarked;
