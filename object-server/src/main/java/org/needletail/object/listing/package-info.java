/** Tells container listings of changes to objects, and saves what cannot be delivered. */
@NullMarked
package org.needletail.object.listing;

import org.jspecify.annotations.NullMarked;
