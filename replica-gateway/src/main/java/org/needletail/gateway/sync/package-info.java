/** The offsite-sync daemon, which keeps containers copied to replica gateways. */
@NullMarked
package org.needletail.gateway.sync;

import org.jspecify.annotations.NullMarked;
