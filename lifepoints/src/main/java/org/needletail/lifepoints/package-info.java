/** The stored forms of lifepoints, and the guard that enforces them on a node. */
@NullMarked
package org.needletail.lifepoints;

import org.jspecify.annotations.NullMarked;
