/** The client API: the pipeline of filters that a proxy's conf names, in front of the core. */
@NullMarked
package org.needletail.proxy;

import org.jspecify.annotations.NullMarked;
