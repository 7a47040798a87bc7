/** Finds a bucket, decides who may use it, and reaches it through the rest of the pipeline. */
@NullMarked
package org.needletail.s3.store;

import org.jspecify.annotations.NullMarked;
