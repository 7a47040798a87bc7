/** Temporary URLs: a signature in the query opens one object, or those with a prefix, until a set time. */
@NullMarked
package org.needletail.proxy.tempurl;

import org.jspecify.annotations.NullMarked;
