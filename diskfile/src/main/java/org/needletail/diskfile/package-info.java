/** What a device holds of objects, whatever its format. {@link org.needletail.diskfile.DiskFormat} is the way in. */
@NullMarked
package org.needletail.diskfile;

import org.jspecify.annotations.NullMarked;
