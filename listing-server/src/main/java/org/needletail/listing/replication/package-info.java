/** Keeps the replicas of a database alike: Swift's REPLICATE conversation, both ends, and whole copies by HTTP. */
@NullMarked
package org.needletail.listing.replication;

import org.jspecify.annotations.NullMarked;
