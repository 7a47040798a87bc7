package org.needletail.cli.bench;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.LongAdder;
import org.junit.jupiter.api.Test;

class AccountTest {
    @Test
    void aCallWhoseBodyStallsIsGivenUp() throws Exception {
        try (var server = new ServerSocket(0, 1, InetAddress.ofLiteral("127.0.0.1"));
                var http = HttpClient.newHttpClient()) {
            var stalling = new FutureTask<byte[]>(() -> {
                try (Socket client = server.accept()) {
                    client.getOutputStream()
                            .write("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nhalf".getBytes(US_ASCII));
                    return client.getInputStream().readAllBytes();
                }
            });
            Thread.startVirtualThread(stalling);
            var address = URI.create("http://127.0.0.1:" + server.getLocalPort());
            var account = new BenchAccount(http, address, "token", Duration.ofSeconds(1), new LongAdder());

            assertThatThrownBy(() -> account.call(account.at("c/o"))).hasMessageEndingWith("did not end within 1 s");
        }
    }
}
