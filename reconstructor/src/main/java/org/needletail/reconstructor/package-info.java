/** The repair of erasure-coded policies. */
@NullMarked
package org.needletail.reconstructor;

import org.jspecify.annotations.NullMarked;
