/** Finds bit rot, by reading everything back. */
@NullMarked
package org.needletail.object.audit;

import org.jspecify.annotations.NullMarked;
