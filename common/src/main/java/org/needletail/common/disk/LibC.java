package org.needletail.common.disk;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.invoke.MethodHandle;
import java.util.Optional;

/** Calls into the C library. */
final class LibC {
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

    static long invoke(Call call) {
        try {
            return call.make();
        } catch (Throwable e) {
            throw new IllegalStateException("a call to the C library failed", e);
        }
    }
}
