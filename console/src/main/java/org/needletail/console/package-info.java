/** The administrators' web pages, on a port of their own, and the calls behind them. */
@NullMarked
package org.needletail.console;

import org.jspecify.annotations.NullMarked;
