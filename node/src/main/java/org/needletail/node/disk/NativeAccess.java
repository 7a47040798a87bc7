package org.needletail.node.disk;

import java.io.IOException;
import java.nio.file.Path;

/** What a file system implements to hear of a library that goes round it. The simulated disks of the tests do. */
public interface NativeAccess {
    /** What the library is about to do. */
    enum Kind {
        READ,
        WRITE,
        SYNC
    }

    /** Throws if the access is to fail. */
    void admit(Kind kind, Path path) throws IOException;

    static void announce(Kind kind, Path path) throws IOException {
        if (path.getFileSystem() instanceof NativeAccess listener) {
            listener.admit(kind, path);
        }
    }
}
