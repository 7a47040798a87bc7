/** Lifepoints as clients send them: defaults, warnings, and what they mean for containers, accounts and segments. The core stores and enforces them. */
@NullMarked
package org.needletail.proxy.lifepoints;

import org.jspecify.annotations.NullMarked;
