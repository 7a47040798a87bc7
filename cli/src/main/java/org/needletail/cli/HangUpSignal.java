package org.needletail.cli;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;

/** Hears SIGHUP. */
final class HangUpSignal {
    private static final int SIGHUP = 1;

    private HangUpSignal() {}

    /** Java has no other way to hear of a signal, and its compiler warns of any mention of this one. */
    static void handle(Runnable action) {
        stopIgnoring();
        try {
            Class<?> signal = Class.forName("sun.misc.Signal");
            Class<?> handler = Class.forName("sun.misc.SignalHandler");
            Object listener = MethodHandleProxies.asInterfaceInstance(
                    handler,
                    MethodHandles.dropArguments(
                            MethodHandles.publicLookup()
                                    .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
                                    .bindTo(action),
                            0,
                            signal));
            signal.getMethod("handle", signal, handler)
                    .invoke(null, signal.getConstructor(String.class).newInstance("HUP"), listener);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("this Java cannot hear SIGHUP", e);
        }
    }

    /** Under {@code nohup} it is ignored, and Java would leave it so. */
    @SuppressWarnings("restricted") // The launcher allows native access.
    private static void stopIgnoring() {
        Linker linker = Linker.nativeLinker();
        MethodHandle signal = linker.downcallHandle(
                linker.defaultLookup().findOrThrow("signal"),
                FunctionDescriptor.ofVoid(ValueLayout.JAVA_INT, ValueLayout.ADDRESS));
        try {
            signal.invokeExact(SIGHUP, MemorySegment.NULL);
        } catch (Throwable e) {
            throw new IllegalStateException("cannot listen for SIGHUP", e);
        }
    }
}
