/** Statuses and locations as tables for a terminal. */
@NullMarked
package org.needletail.monitor.text;

import org.jspecify.annotations.NullMarked;
