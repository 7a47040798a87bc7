/** Users and keys that are kept in the cluster, in one sealed object that every proxy follows. */
@NullMarked
package org.needletail.proxy.users;

import org.jspecify.annotations.NullMarked;
