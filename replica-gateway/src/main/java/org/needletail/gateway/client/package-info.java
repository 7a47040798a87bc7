/** The other side of a gateway: fetching its chunks, and posting signed requests to it. */
@NullMarked
package org.needletail.gateway.client;

import org.jspecify.annotations.NullMarked;
