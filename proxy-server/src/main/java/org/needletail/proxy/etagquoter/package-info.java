/** ETags in quotes, as HTTP wants them and Swift's own clients do not. */
@NullMarked
package org.needletail.proxy.etagquoter;

import org.jspecify.annotations.NullMarked;
