/** The base layers, which turn each call into a quorum of calls to storage nodes. */
@NullMarked
package org.needletail.cluster.quorum;

import org.jspecify.annotations.NullMarked;
