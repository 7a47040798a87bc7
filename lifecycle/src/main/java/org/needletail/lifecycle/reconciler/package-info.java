/** The container reconciler: moves objects that were written while a container's replicas disagreed on its policy. */
@NullMarked
package org.needletail.lifecycle.reconciler;

import org.jspecify.annotations.NullMarked;
