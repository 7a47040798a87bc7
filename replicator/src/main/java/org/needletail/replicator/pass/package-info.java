/** A repair pass over objects: list, compare, sync and revert. Replicas and archives differ only in their strategy. */
@NullMarked
package org.needletail.replicator.pass;

import org.jspecify.annotations.NullMarked;
