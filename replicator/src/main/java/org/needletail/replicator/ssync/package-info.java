/** The sending side of repair's protocols: comparing hashes, and ssync. */
@NullMarked
package org.needletail.replicator.ssync;

import org.jspecify.annotations.NullMarked;
