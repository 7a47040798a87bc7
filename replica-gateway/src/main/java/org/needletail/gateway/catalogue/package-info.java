/** The numbered catalogues of a copy, and the local index that is made from them. */
@NullMarked
package org.needletail.gateway.catalogue;

import org.jspecify.annotations.NullMarked;
