/** One node's devices, as its server and its daemons share them. */
@NullMarked
package org.needletail.object.store;

import org.jspecify.annotations.NullMarked;
