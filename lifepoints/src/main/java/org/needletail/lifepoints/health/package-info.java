/** The health processor: applies each lifepoint when its time comes, and keeps pointers and bodies in step. */
@NullMarked
package org.needletail.lifepoints.health;

import org.jspecify.annotations.NullMarked;
