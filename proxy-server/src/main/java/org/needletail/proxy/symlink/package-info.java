/** Objects that stand for other objects. */
@NullMarked
package org.needletail.proxy.symlink;

import org.jspecify.annotations.NullMarked;
