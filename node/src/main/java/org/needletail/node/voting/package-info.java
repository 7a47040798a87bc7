/** Which partitions a device has caught up with, and so counts toward a quorum for. */
@NullMarked
package org.needletail.node.voting;

import org.jspecify.annotations.NullMarked;
