/** The client side of the protocol between nodes, and its codecs. */
@NullMarked
package org.needletail.cluster.wire;

import org.jspecify.annotations.NullMarked;
