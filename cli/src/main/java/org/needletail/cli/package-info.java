/** The commands, and the one place where the parts are wired together. */
@NullMarked
package org.needletail.cli;

import org.jspecify.annotations.NullMarked;
