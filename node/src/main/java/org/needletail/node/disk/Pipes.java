package org.needletail.node.disk;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;

/** Linux's pipes, which Java cannot adjust. */
public final class Pipes {
    private static final int F_SETPIPE_SZ = 1031;

    private Pipes() {}

    /** Lets a pipe hold this many bytes. It does nothing if that is no pipe, or the kernel will not. */
    public static void widen(int descriptor, int bytes) {
        var type = FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_INT, JAVA_INT);
        LibC.find("fcntl", type, Linker.Option.firstVariadicArg(2))
                .ifPresent(fcntl -> LibC.invoke(() -> (int) fcntl.invokeExact(descriptor, F_SETPIPE_SZ, bytes)));
    }
}
