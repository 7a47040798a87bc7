/** S3's requests, errors and XML. */
@NullMarked
package org.needletail.s3.wire;

import org.jspecify.annotations.NullMarked;
