/** What both kinds of large object share: reading segments in turn, checked and paced. */
@NullMarked
package org.needletail.proxy.segments;

import org.jspecify.annotations.NullMarked;
