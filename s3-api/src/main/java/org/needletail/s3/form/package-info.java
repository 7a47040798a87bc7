/** Uploads from a browser, by POST. */
@NullMarked
package org.needletail.s3.form;

import org.jspecify.annotations.NullMarked;
