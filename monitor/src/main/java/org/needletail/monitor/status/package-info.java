/** Whether the data is safe: gathers the servers' reports, compares copies, and judges. */
@NullMarked
package org.needletail.monitor.status;

import org.jspecify.annotations.NullMarked;
