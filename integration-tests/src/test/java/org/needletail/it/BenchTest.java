package org.needletail.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.TestCluster;
import org.needletail.transport.EventLoops;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpServer;
import org.needletail.transport.Response;

class BenchTest {
    private static Programs.Result bench(int port, String key, String... flags) {
        return Programs.attempt(
                Map.of("ST_AUTH", "http://127.0.0.1:" + port + "/auth/v1.0", "ST_USER", "test:tester", "ST_KEY", key),
                Programs.PROJECT,
                Stream.concat(
                                Stream.of(Programs.LAUNCHER, "bench", "--seconds", "1", "--concurrency", "2"),
                                Stream.of(flags))
                        .toArray(String[]::new));
    }

    @Test
    void itMeasuresEachSizeAndLeavesNothingBehind() throws IOException {
        try (var cluster = TestCluster.started()) {
            Programs.Result result = bench(cluster.port(), "testing", "--size", "0,3MiB", "--policy", "rep3");

            assertThat(result.status()).as(result.output()).isZero();
            assertThat(result.output().lines()).hasSize(7);
            assertThat(result.output()).containsPattern("GET +3MiB +[1-9]");
            assertThat(cluster.filesIn("objects"))
                    .noneMatch(file -> file.toString().endsWith(".data"));
            assertThat(bench(cluster.port(), "wrong").output().lines())
                    .singleElement()
                    .asString()
                    .contains("answered 401");
            assertThat(bench(cluster.port(), "testing", "--size", "4X").output().lines())
                    .singleElement()
                    .asString()
                    .contains("--size has '4X'");
        }
    }

    @Test
    void aBusyEndpointIsAskedAgainButOneThatReturnsOtherBytesFailsTheRun() throws IOException {
        var calls = new AtomicInteger();
        Handler forgetful = request -> {
            request.body().drain();
            if (calls.incrementAndGet() == 3) {
                return Response.text(503, "Busy.").header("Retry-After", "1");
            }
            return Response.of(200, "text/plain", new byte[4096])
                    .header("X-Auth-Token", "token")
                    .header("X-Storage-Url", "http://" + request.headers().get("Host") + "/v1/a");
        };
        try (var loops = new EventLoops();
                var server = HttpServer.start(
                        loops,
                        new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                        Duration.ofSeconds(20),
                        forgetful)) {
            Programs.Result result = bench(server.address().getPort(), "any", "--size", "4k");

            assertThat(result.status()).isEqualTo(1);
            assertThat(result.output()).contains("came back with other bytes");
        }
    }
}
