/** Where the replicas or fragments of something belong, for clients that want to work near the data. */
@NullMarked
package org.needletail.proxy.endpoints;

import org.jspecify.annotations.NullMarked;
