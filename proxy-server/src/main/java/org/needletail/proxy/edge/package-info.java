/** The outermost filters: transaction ids, the line between clients' headers and the cluster's, health and the access log. */
@NullMarked
package org.needletail.proxy.edge;

import org.jspecify.annotations.NullMarked;
