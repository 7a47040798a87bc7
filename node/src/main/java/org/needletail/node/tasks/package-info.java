/** The two ways to run tasks side by side: for their results as they come, and as a bounded group. */
@NullMarked
package org.needletail.node.tasks;

import org.jspecify.annotations.NullMarked;
