package org.needletail.transport;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.channels.WritableByteChannel;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.Text;
import org.needletail.transport.stream.Body;

class HttpTest {
    private static final HttpClient.Timeouts TIMEOUTS =
            new HttpClient.Timeouts(Duration.ofSeconds(5), Duration.ofSeconds(20));

    private final EventLoops loops = new EventLoops();
    private final HttpClient client = new HttpClient(loops);
    private HttpServer server;

    private Endpoint serve(Handler handler) throws IOException {
        server = HttpServer.start(
                loops, new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), Duration.ofSeconds(20), handler);
        return new Endpoint("127.0.0.1", server.address().getPort());
    }

    private String raw(String request) throws IOException {
        try (var socket =
                new Socket(InetAddress.getLoopbackAddress(), server.address().getPort())) {
            socket.setSoTimeout(20_000);
            socket.getOutputStream().write(Text.encode(request));
            return Text.decode(socket.getInputStream().readAllBytes());
        }
    }

    @AfterEach
    void stop() {
        server.close();
        client.close();
        loops.close();
    }

    @Test
    void namesAndValuesMayHoldAnyBytesButCannotStartAHeader() throws IOException {
        Endpoint echo =
                serve(request -> new Response(204, request.headers().set("Path", request.path()), Body.empty()));
        String odd = Text.decode(new byte[] {(byte) 0xE9, 'x'});
        Request request = Request.of("GET", "/é ?%\r\nEvil: 1").withHeaders(new Headers().set("x-mëta_name", odd));

        try (Response response = client.send(echo, request, TIMEOUTS)) {
            assertThat(response.headers().asMap())
                    .containsEntry("X-MëTa-Name", odd)
                    .containsEntry("Path", "/é ?%  Evil: 1")
                    .doesNotContainKey("Evil");
        }
    }

    @Test
    void aDrainEndsIdleConnectionsAndLetsARequestUnderWayFinish() throws IOException {
        var begun = new CompletableFuture<Boolean>();
        Endpoint endpoint = serve(request -> {
            begun.complete(true);
            return Response.text(200, Text.decode(request.body().readAll(9)));
        });
        Request request = Request.of("PUT", "/").withHeaders(new Headers().set(Http.CONTENT_LENGTH, 4));
        try (var idle = new Socket(endpoint.host(), endpoint.port());
                Exchange upload = client.start(endpoint, request, TIMEOUTS)) {
            assertThat(begun).succeedsWithin(Duration.ofSeconds(20));
            server.beginDrain();

            assertThat(server.awaitDrained(Duration.ofMillis(50))).isFalse();
            assertThatThrownBy(() -> raw("GET / HTTP/1.0\r\n\r\n")).isInstanceOf(java.net.ConnectException.class);
            upload.endBody(Framing.ascii("late"));
            assertThat(upload.awaitAnswer().headers().get(Http.CONNECTION)).isEqualTo("close");
            assertThat(Text.decode(upload.answer().body().readAll(99))).contains("late");
            assertThat(server.awaitDrained(Duration.ofSeconds(10))).isTrue();
            assertThat(idle.getInputStream().read()).isEqualTo(-1);
        }
    }

    @Test
    void aConnectionIsUsedAgainAfterEveryKindOfAnswer() throws IOException {
        Set<InetSocketAddress> clients = ConcurrentHashMap.newKeySet();
        Endpoint endpoint = serve(request -> {
            clients.add(request.attribute(Conversation.class).orElseThrow().client());
            return request.is("PUT")
                    ? new Response(200, new Headers(), Body.of(request.body().readAll(10)))
                    : Response.text(404, "no");
        });

        for (Request request :
                List.of(Request.of("GET", "/"), Request.of("PUT", "/").withBody(new byte[3]), Request.of("GET", "/"))) {
            assertThat(client.send(endpoint, request, TIMEOUTS)
                            .buffered(10)
                            .body()
                            .readAll(10))
                    .isNotEmpty();
        }

        assertThat(clients).hasSize(1);
    }

    @Test
    void aSecondBodyFollowsASecondContinue() throws IOException {
        Endpoint endpoint = serve(request -> {
            String first = Text.decode(request.body().readAll(10));
            return Response.text(
                    201,
                    first
                            + Text.decode(request.attribute(Conversation.class)
                                    .orElseThrow()
                                    .nextBody()
                                    .readAll(10)));
        });
        Request put = Request.of("PUT", "/")
                .withHeaders(new Headers().set(Http.EXPECT, "100-continue").set(Http.TRANSFER_ENCODING, "chunked"));

        try (Exchange exchange = client.open(endpoint, put, TIMEOUTS)) {
            assertThat(exchange.answer().status()).isEqualTo(100);
            exchange.endBody(Unpooled.copiedBuffer("one", UTF_8));
            assertThat(exchange.awaitAnswer().status()).isEqualTo(100);
            exchange.endBody(Unpooled.copiedBuffer("two", UTF_8));
            assertThat(exchange.awaitAnswer().body().readAll(10))
                    .asString(UTF_8)
                    .isEqualTo("onetwo");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aBodyThatFailsAfterItsLastByteNeverLooksWhole(boolean sized) throws IOException {
        Endpoint endpoint = serve(_ -> {
            List<Body.Source> parts = List.of(() -> Body.of(new byte[5]), () -> Body.of(new byte[5]), () -> {
                throw new IOException("bad checksum");
            });
            return new Response(
                    200, new Headers().set(Http.CONTENT_LENGTH, sized ? "10" : null), Body.concat(parts.iterator()));
        });

        try (Response response = client.send(endpoint, Request.of("GET", "/"), TIMEOUTS)) {
            assertThatThrownBy(() -> response.body().drain()).isInstanceOf(IOException.class);
        }
    }

    @Test
    void aClientThatLeavesGetsItsEndlessBodyClosed() throws Exception {
        var closed = new CountDownLatch(1);
        Endpoint endpoint = serve(_ -> new Response(
                200,
                new Headers(),
                Body.concat(Stream.<Body.Source>generate(() -> () -> Body.of(new byte[8192]))
                                .iterator())
                        .onClose(closed::countDown)));

        client.send(endpoint, Request.of("GET", "/"), TIMEOUTS).close();

        assertThat(closed.await(10, TimeUnit.SECONDS)).isTrue();
    }

    @Test
    void aSocketIsClosedOnlyOnceATransferToItHasEnded() throws Exception {
        var lent = new CompletableFuture<WritableByteChannel>();
        var diskAnswers = new CompletableFuture<Long>();
        var closed = new CountDownLatch(1);
        var file = new Body() {
            @Override
            public ByteBuf read() {
                return Unpooled.wrappedBuffer(new byte[1]);
            }

            @Override
            public long transferTo(Outlet outlet, long max) throws IOException {
                lent.complete(outlet.open());
                return diskAnswers.join();
            }

            @Override
            public void close() {
                closed.countDown();
            }
        };
        serve(_ -> new Response(200, new Headers().set(Http.CONTENT_LENGTH, 1000), file));

        try (var socket =
                new Socket(InetAddress.getLoopbackAddress(), server.address().getPort())) {
            socket.getOutputStream().write(Text.encode("GET / HTTP/1.1\r\n\r\n"));
            WritableByteChannel served = lent.get();
            server.close();
            assertThat(served.isOpen()).isTrue();

            diskAnswers.complete(0L);
            closed.await();
            assertThat(served.isOpen()).isFalse();
        }
    }

    @Test
    void anUnreadBodyDoesNotBecomeTheNextRequest() throws IOException {
        serve(request -> Response.text(200, "[" + request.path() + "]"));

        String answers = raw(
                "PUT /a HTTP/1.1\r\nContent-Length: 22\r\n\r\nGET /evil HTTP/1.1\r\n\r\nGET /b HTTP/1.1\r\nConnection: close\r\n\r\n");

        assertThat(answers).contains("[/a]", "[/b]").doesNotContain("evil");
    }

    @Test
    void aClientThatClosesItsSideStillGetsTheAnswer() throws IOException {
        var sideClosed = new CompletableFuture<Response>();
        serve(request -> {
            Response response = sideClosed.join();
            request.body().drain();
            return response;
        });
        try (var socket =
                new Socket(InetAddress.getLoopbackAddress(), server.address().getPort())) {
            socket.getOutputStream()
                    .write(Text.encode("PUT / HTTP/1.1\r\nContent-Length: 270000\r\n\r\n" + "x".repeat(270_000)));
            socket.shutdownOutput();
            sideClosed.completeOnTimeout(Response.of(201), 200, TimeUnit.MILLISECONDS);

            assertThat(socket.getInputStream().readAllBytes()).asString(UTF_8).startsWith("HTTP/1.1 201");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Content-Length: x",
                "Transfer-Encoding : chunked",
                "Content-Length: -1",
                "Content_Length: 5",
                "Content-Length: 1\r\nContent-Length: 2"
            })
    void aDoubtfulLengthIsRefused(String header) throws IOException {
        serve(_ -> Response.of(200));

        assertThat(raw("PUT / HTTP/1.1\r\n" + header + "\r\n\r\n")).startsWith("HTTP/1.1 400");
    }

    @Test
    void aRequestKeepsItsRawTargetHeaderNamesAndTrailers() throws IOException {
        var seen = new CompletableFuture<List<Object>>();
        serve(request -> {
            Conversation client = request.attribute(Conversation.class).orElseThrow();
            request.body().drain();
            seen.complete(List.of(
                    client.rawTarget(), client.rawHeaders(), client.trailers().asMap()));
            return Response.of(204);
        });

        raw(
                "PUT /a%2fb+c%7E?x=%20&acl HTTP/1.1\r\nx-amz-META_a: 1\r\nX-Amz-meta_A: 2\r\nTransfer-Encoding: chunked\r\nConnection: close\r\n\r\n1\r\nx\r\n0\r\nx-amz-checksum-crc32: AAAA\r\n\r\n");

        assertThat(seen)
                .isCompletedWithValue(List.of(
                        "/a%2fb+c%7E?x=%20&acl",
                        List.of(
                                Map.entry("x-amz-META_a", "1"),
                                Map.entry("X-Amz-meta_A", "2"),
                                Map.entry("Transfer-Encoding", "chunked"),
                                Map.entry("Connection", "close")),
                        Map.of("X-Amz-Checksum-Crc32", "AAAA")));
    }

    @Test
    void aClientThatClosesItsSendingSideGetsAllOfALargeDownload() throws IOException {
        Endpoint endpoint = serve(_ -> Response.of(200, "a/b", new byte[32 << 20]));
        try (var socket = new Socket(endpoint.host(), endpoint.port())) {
            socket.getOutputStream().write(Text.encode("GET / HTTP/1.1\r\n\r\n"));
            socket.shutdownOutput();

            assertThat(socket.getInputStream().readAllBytes().length).isGreaterThan(32 << 20);
        }
    }
}
