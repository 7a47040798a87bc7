/** What a listing holds, and how two versions of it merge. Values only: no I/O. */
@NullMarked
package org.needletail.listing.rows;

import org.jspecify.annotations.NullMarked;
