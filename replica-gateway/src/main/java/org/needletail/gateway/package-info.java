/** The replica gateway, which keeps a copy off site, and the cluster's side of it. */
@NullMarked
package org.needletail.gateway;

import org.jspecify.annotations.NullMarked;
