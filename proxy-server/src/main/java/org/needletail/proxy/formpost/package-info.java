/** Uploads from a signed HTML form. */
@NullMarked
package org.needletail.proxy.formpost;

import org.jspecify.annotations.NullMarked;
