package org.needletail.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.needletail.common.Text;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.Buffers;

class LocalCallTest {
    private static final Endpoint SERVER = new Endpoint("127.0.0.1", 1);
    private static final HttpClient.Timeouts TIMEOUTS =
            new HttpClient.Timeouts(Duration.ofSeconds(5), Duration.ofSeconds(20));

    @AutoClose
    private final EventLoops loops = new EventLoops();

    private final LocalServers local = new LocalServers();

    @AutoClose
    private final HttpClient client = new HttpClient(loops, UnaryOperator.identity(), local);

    private void serve(Handler handler) {
        local.add(new InetSocketAddress(SERVER.port()), Duration.ofSeconds(20), handler);
    }

    private static Request chunkedPut() {
        return Request.of("PUT", "/").withHeaders(new Headers().set(Http.TRANSFER_ENCODING, "chunked"));
    }

    @AfterEach
    void everyCallEnds() {
        assertThat(local.drain(Duration.ofSeconds(20))).isTrue();
    }

    @Test
    void bodiesPassBothWaysWithNoSocket() throws IOException {
        serve(request -> Response.of(200, "text/plain", request.body().readAll(1 << 24)));
        byte[] body = new byte[3 << 20];
        new Random(1).nextBytes(body);

        try (Response echo = client.send(SERVER, Request.of("PUT", "/").withBody(body), TIMEOUTS)) {
            assertThat(echo.body().readAll(1 << 24)).isEqualTo(body);
        }
    }

    @Test
    void aHandlerThatHangsCostsItsCallerOnlyTheTimeout() {
        var released = new CompletableFuture<Response>();
        serve(_ -> released.join());

        assertThatThrownBy(() -> client.send(
                        SERVER, Request.of("GET", "/"), new HttpClient.Timeouts(Duration.ZERO, Duration.ofMillis(50))))
                .isInstanceOf(SocketTimeoutException.class);
        released.complete(Response.of(200)
                .withBody(Body.of(Buffers.allocate(1).writeByte(1)))
                .header(Http.CONTENT_LENGTH, "1"));
    }

    @Test
    void anAnswerThatIsShorterThanDeclaredNeverLooksWhole() throws IOException {
        serve(_ -> Response.of(200, "text/plain", new byte[5]).header(Http.CONTENT_LENGTH, "6"));

        try (Response answer = client.send(SERVER, Request.of("GET", "/"), TIMEOUTS)) {
            assertThatThrownBy(() -> answer.body().readAll(100)).isInstanceOf(EOFException.class);
        }
    }

    @Test
    void aBodyThatIsBrokenOffNeverLooksWhole() throws IOException {
        var outcome = new CompletableFuture<Integer>();
        Handler reader =
                request -> Response.of(201, "text/plain", request.body().readAll(100));
        serve(request -> {
            outcome.complete(reader.respond(request).status());
            return Response.of(204);
        });

        try (Exchange upload = client.start(SERVER, chunkedPut(), TIMEOUTS)) {
            upload.write(Buffers.allocate(1).writeByte(1));
        }

        assertThat(outcome.join()).isEqualTo(499);
    }

    @Test
    void aRefusalIsHeardThoughTheBodyIsNotRead() throws IOException {
        serve(_ -> Response.of(507));

        try (Exchange upload = client.start(SERVER, chunkedPut(), TIMEOUTS)) {
            for (int i = 0; i < 10; i++) {
                upload.write(Buffers.allocate(Wire.WINDOW).writerIndex(Wire.WINDOW));
            }
            assertThat(upload.awaitAnswer().status()).isEqualTo(507);
        }
    }

    @Test
    void aHandlerSeesTheHeadersThatASocketWouldGiveIt() throws IOException {
        Handler echo = request -> Response.text(
                200,
                request.headers()
                        .select(name -> name.startsWith("X-Object"))
                        .asMap()
                        .toString());
        serve(echo);
        Request odd = Request.of("POST", "/")
                .withHeaders(
                        new Headers().set("X-Object-Meta-A_b", " one\r\ntwo\t").set("X-Object-Meta-C", "é"));

        try (var far = HttpServer.start(
                        loops,
                        new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                        Duration.ofSeconds(20),
                        echo);
                Response byCall = client.send(SERVER, odd, TIMEOUTS);
                Response bySocket =
                        client.send(new Endpoint("127.0.0.1", far.address().getPort()), odd, TIMEOUTS)) {
            assertThat(Text.decode(byCall.body().readAll(1000)))
                    .contains("one  two")
                    .isEqualTo(Text.decode(bySocket.body().readAll(1000)));
        }
    }
}
