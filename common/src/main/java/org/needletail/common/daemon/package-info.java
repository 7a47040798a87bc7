/** Background work: each daemon is one pass, which one scheduler repeats. */
@NullMarked
package org.needletail.common.daemon;

import org.jspecify.annotations.NullMarked;
