/** What every server has: its service, its own devices, and the paths and headers of requests between nodes. */
@NullMarked
package org.needletail.node.server;

import org.jspecify.annotations.NullMarked;
