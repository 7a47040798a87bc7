/** The repair of replicated policies. */
@NullMarked
package org.needletail.replicator;

import org.jspecify.annotations.NullMarked;
