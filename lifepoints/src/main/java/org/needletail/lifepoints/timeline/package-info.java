/** The grammar and meaning of lifepoints: what protection and retention an object has, and when. */
@NullMarked
package org.needletail.lifepoints.timeline;

import org.jspecify.annotations.NullMarked;
