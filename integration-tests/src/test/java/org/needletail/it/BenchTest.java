package org.needletail.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.TestCluster;
import org.needletail.transport.EventLoops;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpServer;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

@Tag("full")
class BenchTest {
    private final Map<String, byte[]> stored = new ConcurrentHashMap<>();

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

    /** Runs bench against a store that keeps what it is given, wherever {@code quirk} has no answer of its own. */
    private Programs.Result benchWith(Handler quirk) throws IOException {
        Handler store = request -> {
            Response odd = quirk.handle(request);
            byte[] body = request.body().readAll(1 << 20);
            if (odd != null) {
                return odd;
            }
            byte[] found = switch (request.method()) {
                case "PUT" -> stored.merge(request.path(), body, (_, newer) -> newer);
                case "DELETE" -> stored.remove(request.path());
                default -> request.path().startsWith("/auth") ? body : stored.get(request.path());
            };
            return found == null
                    ? Response.text(404, "Absent.")
                    : Response.of(200, "text/plain", found)
                            .header("X-Auth-Token", "token")
                            .header(
                                    "X-Storage-Url",
                                    "http://" + request.headers().get("Host") + "/v1/a");
        };
        try (var loops = new EventLoops();
                var server = HttpServer.start(
                        loops,
                        new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                        Duration.ofSeconds(20),
                        store)) {
            return bench(server.address().getPort(), "any", "--size", "4k");
        }
    }

    private static boolean is(Request request, String method, String ending) {
        return request.method().equals(method) && request.path().matches(".*" + ending);
    }

    @Test
    void wrongBytesInTheLastObjectFailTheRunThoughTheTimeIsUpAndNothingIsDeleted() throws IOException {
        Programs.Result result = benchWith(request -> {
            if (is(request, "GET", "/[01]")) {
                LockSupport.parkNanos(Duration.ofMillis(1500).toNanos());
            }
            // The container is among what is stored.
            return is(request, "GET", "/" + (stored.size() - 2))
                    ? Response.of(200, "text/plain", new byte[4096])
                    : null;
        });

        assertThat(result.status()).isEqualTo(1);
        assertThat(result.output()).contains("came back with other bytes", "is left for you to delete");
        assertThat(stored.keySet()).anyMatch(path -> path.endsWith("/0"));
    }

    @Test
    void aBusyEndpointAndALaggingListingAreAskedAgain() throws IOException {
        var busy = new AtomicBoolean(true);
        var lagging = new AtomicBoolean(true);
        Programs.Result result = benchWith(request -> {
            if (is(request, "PUT", "/0") && busy.getAndSet(false)) {
                return Response.text(503, "Busy.").header("Retry-After", "1");
            }
            return is(request, "DELETE", "/bench-[^/]*") && lagging.getAndSet(false)
                    ? Response.text(409, "Not empty.")
                    : null;
        });

        assertThat(result.status()).as(result.output()).isZero();
        assertThat(result.output()).contains("each 503, of which there were 1");
        assertThat(stored).isEmpty();
    }

    @Test
    void aRefusedRequestFailsTheRunAndLeavesNothingBehind() throws IOException {
        Programs.Result result = benchWith(request -> is(request, "GET", "/0") ? Response.text(500, "Broken.") : null);

        assertThat(result.status()).isEqualTo(1);
        assertThat(result.output()).contains("answered 500").doesNotContain("is left");
        assertThat(stored).isEmpty();
    }

    @Test
    void aMistakeIsNamedWithoutTheKey() {
        assertThat(bench(1, "any", "--kye", "SECRET").output())
                .contains("'--kye'")
                .doesNotContain("SECRET");
        assertThat(bench(1, "any", "-U", "--key=SECRET").output())
                .contains("'--user'")
                .doesNotContain("SECRET");
        assertThat(bench(1, "any", "-A", "http://u:SECRET@127.0.0.1:1/").output())
                .contains("leave the login out")
                .doesNotContain("SECRET");
    }
}
