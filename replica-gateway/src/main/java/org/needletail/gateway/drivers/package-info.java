/** The drivers that come with the gateway, and the program that runs one method of one. */
@NullMarked
package org.needletail.gateway.drivers;

import org.jspecify.annotations.NullMarked;
