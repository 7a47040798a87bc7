/** Slows down writes and listings that come too fast. Each proxy counts for itself. */
@NullMarked
package org.needletail.proxy.ratelimit;

import org.jspecify.annotations.NullMarked;
