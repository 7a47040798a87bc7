/** What one conf file runs: a server, and its daemons. */
@NullMarked
package org.needletail.node;

import org.jspecify.annotations.NullMarked;
