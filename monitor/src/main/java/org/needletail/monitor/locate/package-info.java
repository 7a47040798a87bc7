/** Where the copies of one name belong, and what is there. */
@NullMarked
package org.needletail.monitor.locate;

import org.jspecify.annotations.NullMarked;
