/** The object layer and the container layer: typed reads and writes, through which every client of the cluster goes. */
@NullMarked
package org.needletail.cluster.layer;

import org.jspecify.annotations.NullMarked;
