/** Suffix hashes: what a partition holds, in a form that is cheap to keep and to compare. */
@NullMarked
package org.needletail.object.hashes;

import org.jspecify.annotations.NullMarked;
