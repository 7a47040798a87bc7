/** Operations on buckets and their settings. */
@NullMarked
package org.needletail.s3.bucket;

import org.jspecify.annotations.NullMarked;
