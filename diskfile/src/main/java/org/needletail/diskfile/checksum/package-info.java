/** The checksums that cover a stored body block by block, so that each block can be checked before it is sent. */
@NullMarked
package org.needletail.diskfile.checksum;

import org.jspecify.annotations.NullMarked;
