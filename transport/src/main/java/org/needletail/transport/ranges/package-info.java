/** Byte ranges and conditional headers, applied to anything that can be read in parts. */
@NullMarked
package org.needletail.transport.ranges;

import org.jspecify.annotations.NullMarked;
