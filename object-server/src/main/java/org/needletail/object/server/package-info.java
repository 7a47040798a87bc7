/** The object server's HTTP methods. */
@NullMarked
package org.needletail.object.server;

import org.jspecify.annotations.NullMarked;
