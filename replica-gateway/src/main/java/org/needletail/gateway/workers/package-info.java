/** A driver's worker processes: starting, pooling, replacing and restarting them. */
@NullMarked
package org.needletail.gateway.workers;

import org.jspecify.annotations.NullMarked;
