package org.needletail.it.faults.disk;

import java.io.IOException;

/** What a name in a folder leads to. */
sealed interface Entry permits Inode, Folder {
    void sync(boolean withMetadata) throws IOException;
}
