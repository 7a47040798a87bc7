/** The format {@code needletail}: Swift's folders for large copies, and one RocksDB store on each device for everything
 * else. A record has the name that its file would have, so an object's state follows from the names of both together. */
@NullMarked
package org.needletail.diskfile.records;

import org.jspecify.annotations.NullMarked;
