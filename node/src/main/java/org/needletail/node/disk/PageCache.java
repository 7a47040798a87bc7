package org.needletail.node.disk;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.FunctionDescriptor;
import java.lang.invoke.MethodHandle;
import java.nio.file.Path;

/** An audit must read what the disk holds, and not what the kernel remembers of it. */
public final class PageCache {
    private static final int POSIX_FADV_DONTNEED = 4;
    private static final MethodHandle ADVISE = LibC.find(
                    "posix_fadvise", FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_INT))
            .orElseThrow();

    private PageCache() {}

    /** Drops the file's synced pages. Any failure is left for the read to report. It blocks on the disk. */
    public static void drop(Path file) {
        int descriptor = LibC.openToRead(file);
        if (descriptor >= 0) {
            LibC.invoke(() -> (int) ADVISE.invokeExact(descriptor, 0L, 0L, POSIX_FADV_DONTNEED));
            LibC.close(descriptor);
        }
    }
}
