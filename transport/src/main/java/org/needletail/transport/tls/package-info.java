/** TLS for clients and between nodes: reading keys and certificates, and making them for a new cluster. */
@NullMarked
package org.needletail.transport.tls;

import org.jspecify.annotations.NullMarked;
