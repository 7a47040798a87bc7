/** Listings as text, JSON or XML. Everything behind this filter speaks JSON. */
@NullMarked
package org.needletail.proxy.listingformats;

import org.jspecify.annotations.NullMarked;
