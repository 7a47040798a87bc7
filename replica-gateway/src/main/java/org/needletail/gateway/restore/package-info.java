/** Brings an off-site copy back into a cluster. */
@NullMarked
package org.needletail.gateway.restore;

import org.jspecify.annotations.NullMarked;
