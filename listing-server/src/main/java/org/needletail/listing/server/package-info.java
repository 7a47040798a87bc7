/** The account and container servers, with Swift's paths, statuses and headers. Listings are always JSON. */
@NullMarked
package org.needletail.listing.server;

import org.jspecify.annotations.NullMarked;
