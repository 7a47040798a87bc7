/** What keeps virtual threads cheap. Its state is static, because the threads that carry them are the whole JVM's. */
@NullMarked
package org.needletail.common.threads;

import org.jspecify.annotations.NullMarked;
