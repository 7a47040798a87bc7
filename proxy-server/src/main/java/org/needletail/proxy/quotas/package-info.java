/** Limits on what a container or an account may hold. They go by cached totals, so they can be overshot. */
@NullMarked
package org.needletail.proxy.quotas;

import org.jspecify.annotations.NullMarked;
