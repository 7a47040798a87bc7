/** The policy file that Flash and Silverlight clients ask for. */
@NullMarked
package org.needletail.proxy.crossdomain;

import org.jspecify.annotations.NullMarked;
