/** A storage node's objects: the server and the daemons that look after its own disks. */
@NullMarked
package org.needletail.object;

import org.jspecify.annotations.NullMarked;
