/** Dynamic large objects: all the objects under a prefix, read as one. */
@NullMarked
package org.needletail.proxy.dlo;

import org.jspecify.annotations.NullMarked;
