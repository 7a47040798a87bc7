/** The access control lists of containers and accounts: their syntax, and whom they name. */
@NullMarked
package org.needletail.proxy.acl;

import org.jspecify.annotations.NullMarked;
