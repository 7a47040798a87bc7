/** Looks at databases for {@code check}, without a lock, a journal or any other trace. */
@NullMarked
package org.needletail.listing.inspect;

import org.jspecify.annotations.NullMarked;
