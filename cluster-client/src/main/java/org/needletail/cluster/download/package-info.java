/** Reads an object: finds its newest version, gathers enough copies of it, checks and decodes them. */
@NullMarked
package org.needletail.cluster.download;

import org.jspecify.annotations.NullMarked;
