/** Counts of a server's requests, and their form for Prometheus. */
@NullMarked
package org.needletail.monitor.metrics;

import org.jspecify.annotations.NullMarked;
