/** What a storage server tells of itself: Swift's recon routes, its own report, and its metrics. */
@NullMarked
package org.needletail.monitor.node;

import org.jspecify.annotations.NullMarked;
