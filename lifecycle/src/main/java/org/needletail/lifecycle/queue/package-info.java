/** Queues that are rows in the listings of a hidden account. */
@NullMarked
package org.needletail.lifecycle.queue;

import org.jspecify.annotations.NullMarked;
