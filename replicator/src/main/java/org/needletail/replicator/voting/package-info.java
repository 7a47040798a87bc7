/** Finds out when a device has caught up with a partition. */
@NullMarked
package org.needletail.replicator.voting;

import org.jspecify.annotations.NullMarked;
