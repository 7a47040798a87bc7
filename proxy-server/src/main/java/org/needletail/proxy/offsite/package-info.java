/** The container setting that asks for an off-site copy. */
@NullMarked
package org.needletail.proxy.offsite;

import org.jspecify.annotations.NullMarked;
