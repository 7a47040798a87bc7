/**
 * Erasure codes in liberasurecode's fragment format. {@link org.needletail.erasure.ErasureCodec} is the way in. Under
 * it lie fields, matrices, and kernels that multiply a matrix by regions of memory.
 */
@NullMarked
package org.needletail.erasure;

import org.jspecify.annotations.NullMarked;
