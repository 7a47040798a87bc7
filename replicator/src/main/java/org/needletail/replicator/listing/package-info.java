/** The replication of account and container databases. */
@NullMarked
package org.needletail.replicator.listing;

import org.jspecify.annotations.NullMarked;
