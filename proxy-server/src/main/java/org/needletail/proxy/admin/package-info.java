/** The admin API: users, keys, accounts and their quotas. */
@NullMarked
package org.needletail.proxy.admin;

import org.jspecify.annotations.NullMarked;
