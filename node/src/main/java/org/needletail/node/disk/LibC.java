package org.needletail.node.disk;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.nio.file.Path;
import java.util.Optional;

/** Calls into the C library. */
final class LibC {
    private static final int READ_ONLY = 0;
    private static final MethodHandle OPEN =
            find("open", FunctionDescriptor.of(JAVA_INT, ADDRESS, JAVA_INT)).orElseThrow();
    private static final MethodHandle CLOSE =
            find("close", FunctionDescriptor.of(JAVA_INT, JAVA_INT)).orElseThrow();

    private LibC() {}

    /** A call through a handle, which is declared to throw anything and throws nothing. */
    interface Call {
        long make() throws Throwable;
    }

    /** Empty where the library lacks it. */
    @SuppressWarnings("restricted") // The launcher enables native access.
    static Optional<MethodHandle> find(String name, FunctionDescriptor type, Linker.Option... options) {
        Linker linker = Linker.nativeLinker();
        return linker.defaultLookup().find(name).map(address -> linker.downcallHandle(address, type, options));
    }

    /** The descriptor, or a negative number on any failure. */
    static int openToRead(Path file) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment path = arena.allocateFrom(file.toString());
            return (int) invoke(() -> (int) OPEN.invokeExact(path, READ_ONLY));
        }
    }

    static void close(int descriptor) {
        invoke(() -> (int) CLOSE.invokeExact(descriptor));
    }

    static long invoke(Call call) {
        try {
            return call.make();
        } catch (Throwable e) {
            throw new IllegalStateException("a call to the C library failed", e);
        }
    }
}
