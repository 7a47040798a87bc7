/** Many deletes in one request, and many uploads in one archive. */
@NullMarked
package org.needletail.proxy.bulk;

import org.jspecify.annotations.NullMarked;
