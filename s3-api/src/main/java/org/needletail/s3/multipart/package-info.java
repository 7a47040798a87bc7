/** Multipart uploads, and the removal of parts that no object needs. */
@NullMarked
package org.needletail.s3.multipart;

import org.jspecify.annotations.NullMarked;
