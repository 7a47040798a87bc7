/** What a cluster is doing. Nothing here works until it is asked, but for a few counters. */
@NullMarked
package org.needletail.monitor;

import org.jspecify.annotations.NullMarked;
