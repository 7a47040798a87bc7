/** Operations on many names, which keep the client waiting with spaces and end with a report. */
@NullMarked
package org.needletail.proxy.progress;

import org.jspecify.annotations.NullMarked;
