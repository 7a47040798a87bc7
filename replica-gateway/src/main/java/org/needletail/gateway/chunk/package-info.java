/** Chunks: their names, the keys, and the sealed form in which they leave the site. */
@NullMarked
package org.needletail.gateway.chunk;

import org.jspecify.annotations.NullMarked;
