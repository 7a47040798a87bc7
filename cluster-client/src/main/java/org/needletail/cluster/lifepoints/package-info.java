/** What the proxy and the health processor share about objects with lifepoints: asking every primary, bodies and their pointers, and the records of what is due and what is held. */
@NullMarked
package org.needletail.cluster.lifepoints;

import org.jspecify.annotations.NullMarked;
