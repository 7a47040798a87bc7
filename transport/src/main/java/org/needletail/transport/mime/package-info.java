/** MIME multipart bodies, read as a stream. */
@NullMarked
package org.needletail.transport.mime;

import org.jspecify.annotations.NullMarked;
