/** Answers the requests by which other nodes compare their partitions with ours. */
@NullMarked
package org.needletail.object.replication;

import org.jspecify.annotations.NullMarked;
