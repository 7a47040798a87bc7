/** Plain HTTP and HTTPS calls to servers outside the cluster. */
@NullMarked
package org.needletail.gateway.web;

import org.jspecify.annotations.NullMarked;
