/** Empties deleted accounts. */
@NullMarked
package org.needletail.lifecycle.reaper;

import org.jspecify.annotations.NullMarked;
