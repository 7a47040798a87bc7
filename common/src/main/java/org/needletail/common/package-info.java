/** The values that every part shares: timestamps, names, and text that survives any bytes. */
@NullMarked
package org.needletail.common;

import org.jspecify.annotations.NullMarked;
