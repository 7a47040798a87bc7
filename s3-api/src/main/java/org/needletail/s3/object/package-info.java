/** Operations on objects. */
@NullMarked
package org.needletail.s3.object;

import org.jspecify.annotations.NullMarked;
