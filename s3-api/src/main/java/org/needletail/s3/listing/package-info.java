/** Listings of objects and of versions. */
@NullMarked
package org.needletail.s3.listing;

import org.jspecify.annotations.NullMarked;
