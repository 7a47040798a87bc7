/** {@code needletail init}: from a description of hosts and policies to the files that each host needs. */
@NullMarked
package org.needletail.cli.init;

import org.jspecify.annotations.NullMarked;
