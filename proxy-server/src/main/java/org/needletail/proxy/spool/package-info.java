/** Bytes that a request keeps for a while, and that may be too many for memory. */
@NullMarked
package org.needletail.proxy.spool;

import org.jspecify.annotations.NullMarked;
