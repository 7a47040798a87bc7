/** Signatures, versions 2 and 4. */
@NullMarked
package org.needletail.s3.auth;

import org.jspecify.annotations.NullMarked;
