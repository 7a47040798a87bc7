/** Static large objects: the segments that a manifest lists, read as one. */
@NullMarked
package org.needletail.proxy.slo;

import org.jspecify.annotations.NullMarked;
