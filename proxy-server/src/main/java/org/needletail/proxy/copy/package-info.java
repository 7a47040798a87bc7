/** Server-side copy. */
@NullMarked
package org.needletail.proxy.copy;

import org.jspecify.annotations.NullMarked;
