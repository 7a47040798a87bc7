/** Version 1.0 authentication, with users from the proxy's conf and signed tokens. */
@NullMarked
package org.needletail.proxy.tempauth;

import org.jspecify.annotations.NullMarked;
