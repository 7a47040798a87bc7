/** The grammar and meaning of lifepoints: what protection and retention an object has, and when. */
@NullMarked
package org.needletail.common.lifepoint;

import org.jspecify.annotations.NullMarked;
