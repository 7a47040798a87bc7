/** What every part needs to reach storage nodes: placement, calls, quorums and the headers between nodes. */
@NullMarked
package org.needletail.cluster;

import org.jspecify.annotations.NullMarked;
