/** The account and container services: each is a server over SQLite databases, and the daemons that look after them. */
@NullMarked
package org.needletail.listing;

import org.jspecify.annotations.NullMarked;
