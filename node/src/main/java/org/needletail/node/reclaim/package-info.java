/**
 * When a tombstone may go. Each device records how far its repair has got, and a tombstone is kept until every device
 * in the ring has got past it. A device that turns up with less than that is stale.
 */
@NullMarked
package org.needletail.node.reclaim;

import org.jspecify.annotations.NullMarked;
