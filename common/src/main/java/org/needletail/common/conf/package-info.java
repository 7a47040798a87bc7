/** Swift-style conf files, and the cluster-wide settings in {@code swift.conf}. */
@NullMarked
package org.needletail.common.conf;

import org.jspecify.annotations.NullMarked;
