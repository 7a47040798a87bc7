/** Turns what Netty's leak detector would only log into a failed test. It is on the class path of tests alone. */
@NullMarked
package org.needletail.leaks;

import org.jspecify.annotations.NullMarked;
