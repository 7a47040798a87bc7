/** Both ends of SSYNC: one node offers objects, the other says which it wants, and the first sends those. */
@NullMarked
package org.needletail.object.ssync;

import org.jspecify.annotations.NullMarked;
