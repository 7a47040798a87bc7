package org.needletail.transport;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class ShutdownTest {
    @Test
    void aBodyThatIsReadAfterTheLoopsHaveStoppedIsCutOffLikeAnyOther() throws Exception {
        var begun = new Semaphore(0);
        var stopped = new Semaphore(0);
        var failure = new CompletableFuture<Exception>();
        Handler late = request -> {
            begun.release();
            stopped.acquireUninterruptibly();
            try {
                request.body().drain();
            } catch (IOException | RuntimeException e) {
                failure.complete(e);
            }
            return Response.of(204);
        };

        var loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        try (var client = new Socket()) {
            try (var loops = new EventLoops();
                    var server = HttpServer.start(loops, loopback, Duration.ofSeconds(30), late)) {
                client.connect(server.address());
                client.getOutputStream().write("PUT / HTTP/1.1\r\nContent-Length: 9000000\r\n\r\n".getBytes(US_ASCII));
                begun.acquire();
                // More than the server reads ahead, and less than the kernel then holds.
                client.getOutputStream().write(new byte[Wire.WINDOW + (16 << 10)]);
                Thread.sleep(200);
            }
            stopped.release();

            assertThat(failure.get()).isInstanceOf(ClientGoneException.class);
        }
    }
}
