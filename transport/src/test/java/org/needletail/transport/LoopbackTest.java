package org.needletail.transport;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.NetworkChannel;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

@EnabledOnOs(OS.LINUX)
class LoopbackTest {
    @Test
    void bothEndsOfALoopbackConnectionAreUnpaced() throws Throwable {
        try (var listener = ServerSocketChannel.open();
                var client = SocketChannel.open()) {
            var address = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
            Loopback.unpace(listener, address);
            listener.bind(address);
            Loopback.unpace(client, listener.getLocalAddress());
            client.connect(listener.getLocalAddress());

            try (SocketChannel accepted = listener.accept()) {
                assertThat(congestionControl(client)).isEqualTo("reno");
                assertThat(congestionControl(accepted)).isEqualTo("reno");
            }
        }
    }

    @Test
    void aSocketForAnyOtherAddressKeepsTheSystemsChoice() throws Throwable {
        try (var socket = SocketChannel.open()) {
            Loopback.unpace(socket, new InetSocketAddress(80));
            Loopback.unpace(socket, new InetSocketAddress(InetAddress.ofLiteral("192.0.2.1"), 80));
            Loopback.unpace(socket, InetSocketAddress.createUnresolved("localhost", 80));

            assertThat(Files.readAllLines(Path.of("/proc/sys/net/ipv4/tcp_congestion_control")))
                    .containsExactly(congestionControl(socket));
        }
    }

    @SuppressWarnings("restricted")
    private static String congestionControl(NetworkChannel socket) throws Throwable {
        int descriptor = (int)
                Class.forName("sun.nio.ch.SelChImpl").getMethod("getFDVal").invoke(socket);
        Linker linker = Linker.nativeLinker();
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment name = arena.allocate(17);
            int result = (int) linker.downcallHandle(
                            linker.defaultLookup().findOrThrow("getsockopt"),
                            FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_INT, JAVA_INT, ADDRESS, ADDRESS))
                    .invokeExact(descriptor, 6, 13, name, arena.allocateFrom(JAVA_INT, 16));
            assertThat(result).isZero();
            return name.getString(0);
        }
    }
}
