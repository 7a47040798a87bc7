/** A store on one host, which keeps its settings on its own disks. */
@NullMarked
package org.needletail.cli.start;

import org.jspecify.annotations.NullMarked;
