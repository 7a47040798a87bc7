/** The object layers that wrap the base one: pointers, protection, and what clients see. */
@NullMarked
package org.needletail.lifepoints.layer;

import org.jspecify.annotations.NullMarked;
