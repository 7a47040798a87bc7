/** Refuses requests for what the proxy does not do, or has turned off. */
@NullMarked
package org.needletail.proxy.unsupported;

import org.jspecify.annotations.NullMarked;
