/** The walk over a node's databases, and the daemons that audit them, report them and reap deleted accounts. */
@NullMarked
package org.needletail.listing.upkeep;

import org.jspecify.annotations.NullMarked;
