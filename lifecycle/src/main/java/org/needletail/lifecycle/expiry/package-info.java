/** Removes objects whose time has come, by the queue that object servers fill. */
@NullMarked
package org.needletail.lifecycle.expiry;

import org.jspecify.annotations.NullMarked;
