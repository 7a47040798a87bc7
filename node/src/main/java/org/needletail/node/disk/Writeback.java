package org.needletail.node.disk;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.util.Objects.requireNonNull;

import java.lang.foreign.FunctionDescriptor;
import java.lang.invoke.MethodHandle;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Linux leaves written bytes in memory for many seconds, so a disk would idle until the sync, and then be waited for. */
public final class Writeback {
    private static final int SYNC_FILE_RANGE_WRITE = 2;

    private static final @Nullable MethodHandle SYNC_RANGE = LibC.find(
                    "sync_file_range", FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_INT))
            .orElse(null);

    private Writeback() {}

    /** Sets the disk to work on these bytes. It makes nothing durable, and leaves any failure for the sync to report. */
    public static void start(Path file, long from, long length) {
        int descriptor = SYNC_RANGE == null ? -1 : LibC.openToRead(file);
        if (descriptor >= 0) {
            LibC.invoke(() ->
                    (int) requireNonNull(SYNC_RANGE).invokeExact(descriptor, from, length, SYNC_FILE_RANGE_WRITE));
            LibC.close(descriptor);
        }
    }
}
