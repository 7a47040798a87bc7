/** Swift's rings: which devices hold a partition, and which stand in for them. */
@NullMarked
package org.needletail.ring;

import org.jspecify.annotations.NullMarked;
