/** The S3 front end: the filter {@code s3api}, and its table of operations. */
@NullMarked
package org.needletail.s3;

import org.jspecify.annotations.NullMarked;
