/** The protocol between the gateway and a driver's workers. */
@NullMarked
package org.needletail.gateway.pipe;

import org.jspecify.annotations.NullMarked;
