/** Stores an object: choose nodes, stream, footer, quorum, commit. */
@NullMarked
package org.needletail.cluster.upload;

import org.jspecify.annotations.NullMarked;
