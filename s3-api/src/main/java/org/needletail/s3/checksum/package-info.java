/** The checksums that S3 clients send beside MD5. */
@NullMarked
package org.needletail.s3.checksum;

import org.jspecify.annotations.NullMarked;
