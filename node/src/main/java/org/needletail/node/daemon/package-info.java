/** Background work: each daemon is one pass, which one scheduler repeats. */
@NullMarked
package org.needletail.node.daemon;

import org.jspecify.annotations.NullMarked;
