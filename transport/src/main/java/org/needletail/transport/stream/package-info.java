/** Bytes as streams of pooled buffers, whole or in ranges. Nothing here knows of HTTP. */
@NullMarked
package org.needletail.transport.stream;

import org.jspecify.annotations.NullMarked;
