/** A request's body, decoded and held to what the request says of it. */
@NullMarked
package org.needletail.s3.payload;

import org.jspecify.annotations.NullMarked;
