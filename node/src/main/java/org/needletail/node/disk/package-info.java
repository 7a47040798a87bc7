/** A node's devices, the threads that may block on them, and writes that survive a crash. */
@NullMarked
package org.needletail.node.disk;

import org.jspecify.annotations.NullMarked;
