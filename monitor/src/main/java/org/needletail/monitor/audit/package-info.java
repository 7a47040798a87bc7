/** Compares listings with what they name, since only a listing knows of an object or container with no copy left. */
@NullMarked
package org.needletail.monitor.audit;

import org.jspecify.annotations.NullMarked;
