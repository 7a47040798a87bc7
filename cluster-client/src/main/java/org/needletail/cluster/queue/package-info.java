/** Queues that are kept as rows of hidden containers. */
@NullMarked
package org.needletail.cluster.queue;

import org.jspecify.annotations.NullMarked;
