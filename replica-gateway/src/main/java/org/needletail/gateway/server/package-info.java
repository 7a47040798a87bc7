/** The gateway's HTTP process: signed POSTs, and open GETs from a cache. */
@NullMarked
package org.needletail.gateway.server;

import org.jspecify.annotations.NullMarked;
