/** A connection to SQLite. */
@NullMarked
package org.needletail.node.sqlite;

import org.jspecify.annotations.NullMarked;
