/** What temporary URLs and forms share: the owners' keys, signatures, and the rights that one gives. */
@NullMarked
package org.needletail.proxy.signing;

import org.jspecify.annotations.NullMarked;
