package org.needletail.transport;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class ListenerTest {
    @Test
    void theIpv4WildcardTakesNoIpv6() throws IOException {
        try (var loops = new EventLoops();
                var server = HttpServer.start(
                        loops, new InetSocketAddress("0.0.0.0", 0), Duration.ofSeconds(1), _ -> Response.of(204))) {
            // The socket's own address: "::" if it is of IPv6, which takes both.
            assertThat(server.address().getAddress().getHostAddress()).isEqualTo("0.0.0.0");
        }
    }
}
