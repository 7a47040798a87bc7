/** HTTP as straight-line code: messages, and bodies as streams of pooled buffers with back-pressure. */
@NullMarked
package org.needletail.transport;

import org.jspecify.annotations.NullMarked;
