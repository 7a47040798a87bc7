/** Access control lists, as they are sent, stored and shown. */
@NullMarked
package org.needletail.s3.acl;

import org.jspecify.annotations.NullMarked;
