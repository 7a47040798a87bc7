package org.needletail.transport;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.channels.NetworkChannel;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Takes pacing off a loopback socket. Where Linux's default is BBR, it sets a timer for nearly every packet, to spare a
 * link that is not there. Reno sets none, and any user may choose it.
 */
final class Loopback {
    private static final int IPPROTO_TCP = 6;
    private static final int TCP_CONGESTION = 13;
    private static final String UNPACED = "reno";

    private static final @Nullable MethodHandle SET_OPTION = findSetOption();

    private Loopback() {}

    /** Before the socket connects to the address, or listens on it. It does nothing for any other address. */
    static void unpace(NetworkChannel socket, SocketAddress address) {
        if (SET_OPTION != null
                && address instanceof InetSocketAddress internet
                && !internet.isUnresolved()
                && internet.getAddress().isLoopbackAddress()) {
            try (Arena arena = Arena.ofConfined()) {
                // Should the kernel refuse, the socket works as it is.
                var _ = SET_OPTION.invoke(
                        socket, IPPROTO_TCP, TCP_CONGESTION, arena.allocateFrom(UNPACED), UNPACED.length());
            } catch (Throwable e) {
                throw new IllegalStateException("cannot call setsockopt", e);
            }
        }
    }

    /** {@code setsockopt}, with a channel in the place of the descriptor, which Java shows only if the launcher asks. */
    @SuppressWarnings("restricted") // The launcher enables native access.
    private static @Nullable MethodHandle findSetOption() {
        if (!System.getProperty("os.name").equals("Linux")) {
            return null;
        }
        try {
            MethodHandle descriptor = MethodHandles.lookup()
                    .findVirtual(Class.forName("sun.nio.ch.SelChImpl"), "getFDVal", MethodType.methodType(int.class));
            Linker linker = Linker.nativeLinker();
            MethodHandle call = linker.downcallHandle(
                    linker.defaultLookup().findOrThrow("setsockopt"),
                    FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_INT, JAVA_INT, ADDRESS, JAVA_INT));
            return MethodHandles.filterArguments(call, 0, descriptor);
        } catch (ReflectiveOperationException hidden) {
            LoggerFactory.getLogger(Loopback.class).debug("Loopback sockets stay as they are: {}", hidden.toString());
            return null;
        }
    }
}
