package org.needletail.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.needletail.common.Text;
import org.needletail.transport.stream.Body;

@Timeout(60)
@Tag("slow")
class OverloadTest {
    private static final String SMALL = "GET /small HTTP/1.1\r\nConnection: close\r\n\r\n";
    private static final String ENDLESS = "GET /endless HTTP/1.1\r\n\r\n";

    private final EventLoops loops = new EventLoops();
    private final List<Socket> sockets = new ArrayList<>();
    private final Semaphore begun = new Semaphore(0);
    private final Semaphore released = new Semaphore(0);
    private final Semaphore bodiesClosed = new Semaphore(0);
    private HttpServer server;

    private void serve(Capacity capacity) throws IOException {
        serve(capacity, Duration.ofSeconds(50));
    }

    private void serve(Capacity capacity, Duration clientTimeout) throws IOException {
        server = HttpServer.start(
                loops,
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                clientTimeout,
                null,
                capacity,
                this::handle);
    }

    private Response handle(Request request) throws IOException {
        if (request.is("COPY")) {
            request.attribute(Conversation.class)
                    .orElseThrow()
                    .admit(request.withHeaders(new Headers().set(Http.CONTENT_LENGTH, 9_000_000)));
        }
        if (request.path().equals("/refused")) {
            return Response.of(503);
        }
        begun.release();
        request.body().drain();
        if (request.path().equals("/busy")) {
            released.acquireUninterruptibly();
        }
        if (!request.path().equals("/endless")) {
            return Response.text(200, "fine");
        }
        Body.Source piece = () -> Body.of(new byte[1 << 16]);
        return new Response(
                200,
                new Headers(),
                Body.concat(Stream.generate(() -> piece).iterator()).onClose(bodiesClosed::release));
    }

    private Socket send(String request) throws IOException {
        var socket =
                new Socket(InetAddress.getLoopbackAddress(), server.address().getPort());
        sockets.add(socket);
        socket.setSoTimeout(30_000);
        socket.getOutputStream().write(Text.encode(request));
        return socket;
    }

    private static String head(Socket socket) throws IOException {
        var head = new StringBuilder();
        for (int next = socket.getInputStream().read();
                next >= 0;
                next = socket.getInputStream().read()) {
            if (head.append((char) next).toString().endsWith("\r\n\r\n")) {
                break;
            }
        }
        return head.toString();
    }

    private void untilServed(String request) throws Exception {
        while (!head(send(request)).startsWith("HTTP/1.1 200")) {
            Thread.sleep(200);
        }
    }

    @AfterEach
    void stop() throws IOException {
        released.release(10);
        for (Socket socket : sockets) {
            socket.close();
        }
        server.close();
        loops.close();
    }

    private static void sendSlowly(Socket socket, int pieces, int size) throws Exception {
        for (int i = 0; i < pieces; i++) {
            socket.getOutputStream().write(new byte[size]);
            Thread.sleep(100);
        }
    }

    @Test
    void aRefusalReachesAClientThatFirstSendsALongBodyButATrickleIsCutOff() throws Exception {
        serve(new Capacity(9, 9, 9), Duration.ofSeconds(3));
        String upload = "PUT /refused HTTP/1.1\r\nContent-Length: " + (45 << 16) + "\r\n\r\n";
        Socket steady = send(upload);
        sendSlowly(steady, 45, 1 << 16);
        assertThat(head(steady)).startsWith("HTTP/1.1 503");

        Socket trickle = send(upload);
        assertThatThrownBy(() -> sendSlowly(trickle, 300, 1)).isInstanceOf(IOException.class);
    }

    @Test
    void aRequestBeyondTheCapacityIsToldToRetryAndThoseUnderWayFinish() throws Exception {
        serve(new Capacity(9, 1, 1));
        Socket busy = send("GET /busy HTTP/1.1\r\n\r\n");
        begun.acquire();

        assertThat(head(send(SMALL))).startsWith("HTTP/1.1 503").contains("Retry-After: 1");

        released.release();
        assertThat(head(busy)).startsWith("HTTP/1.1 200");
        assertThat(head(send(SMALL))).startsWith("HTTP/1.1 200");
    }

    @Test
    void aRequestThatFollowsABurstGetsTheNextSeat() throws Exception {
        serve(new Capacity(99, 1, 1));
        send("GET /busy HTTP/1.1\r\n\r\n");
        begun.acquire();
        for (int i = 0; i < 5; i++) {
            send("GET /busy HTTP/1.1\r\n\r\n");
        }
        Thread.sleep(300);
        Socket latecomer = send(SMALL);
        Thread.sleep(300);

        released.release();

        assertThat(head(latecomer)).startsWith("HTTP/1.1 200");
    }

    @Test
    void aRefusedUploadReachesNoHandlerAndLeavesRoomForSmallRequests() throws Exception {
        serve(new Capacity(9, 1, 1));
        send("PUT /busy HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n");
        begun.acquire();

        Socket refused = send("PUT / HTTP/1.1\r\nContent-Length: 9000000\r\n\r\n");
        refused.getOutputStream().write(new byte[9_000_000]);

        assertThat(head(refused)).startsWith("HTTP/1.1 503");
        assertThat(begun.availablePermits()).isZero();
        assertThat(head(send(SMALL))).startsWith("HTTP/1.1 200");
    }

    @Test
    void aCopyCountsAsATransferAndLeavesRoomForSmallRequests() throws Exception {
        serve(new Capacity(9, 1, 1));
        Socket copy = send("COPY /busy HTTP/1.1\r\n\r\n");
        begun.acquire();

        assertThat(head(send("COPY / HTTP/1.1\r\n\r\n")))
                .startsWith("HTTP/1.1 503")
                .contains("Retry-After: 1");
        assertThat(head(send(SMALL))).startsWith("HTTP/1.1 200");

        released.release();
        assertThat(head(copy)).startsWith("HTTP/1.1 200");
        untilServed("COPY / HTTP/1.1\r\n\r\n");
    }

    @Test
    void aSlowReaderIsNotTakenForASilentOne() throws Exception {
        serve(Capacity.ofNode(), Duration.ofSeconds(4));
        Socket slow = send(ENDLESS);
        slow.setReceiveBufferSize(64 << 10);

        // Far less than the kernel's buffer, so the server is never told that there is room.
        for (int i = 0; i < 70; i++) {
            slow.getInputStream().skipNBytes(12 << 10);
            Thread.sleep(100);
        }

        assertThat(bodiesClosed.availablePermits()).isZero();
        bodiesClosed.acquire();
    }

    @Test
    void aSenderThatTricklesGivesWayWhenItsSeatIsNeeded() throws Exception {
        serve(new Capacity(999, 1, 1));
        Socket slow = send("PUT / HTTP/1.1\r\nContent-Length: 100000\r\n\r\n");
        begun.acquire();
        Thread trickle = Thread.startVirtualThread(() -> {
            try {
                while (true) {
                    slow.getOutputStream().write(1);
                    Thread.sleep(100);
                }
            } catch (IOException | InterruptedException ended) {
                // By the server, or below.
            }
        });

        untilServed(SMALL);

        assertThat(head(slow)).startsWith("HTTP/1.1 408");
        trickle.interrupt();
    }

    @Test
    void aReaderThatStallsKeepsItsSeatAtFirstAndThenGivesWay() throws Exception {
        serve(new Capacity(999, 9, 1));
        assertThat(head(send(ENDLESS))).startsWith("HTTP/1.1 200");

        assertThat(head(send(ENDLESS))).startsWith("HTTP/1.1 503");
        bodiesClosed.acquire();

        untilServed(ENDLESS);
    }

    @Test
    void aConnectionBeyondTheCapacityIsRefusedUntilAnIdleOneGivesWay() throws Exception {
        serve(new Capacity(1, 9, 9));
        Socket idle = send("HEAD /busy HTTP/1.1\r\n\r\n");
        begun.acquire();

        assertThat(head(send(SMALL))).startsWith("HTTP/1.1 503").contains("Retry-After: 1");

        released.release();
        assertThat(head(idle)).startsWith("HTTP/1.1 200");
        untilServed(SMALL);
        assertThat(idle.getInputStream().read()).isEqualTo(-1);
    }

    @Test
    void aConnectionThatFollowsABurstOfSilentOnesIsServed() throws Exception {
        serve(new Capacity(2, 9, 9));
        send("");
        send("");
        Thread.sleep(300);

        assertThat(head(send(SMALL))).startsWith("HTTP/1.1 200");
    }

    @Test
    void headersAreLimitedInNumber() throws Exception {
        serve(Capacity.ofNode());

        assertThat(head(send("GET / HTTP/1.1\r\n" + "A: b\r\n".repeat(1024) + "\r\n")))
                .startsWith("HTTP/1.1 200");
        assertThat(Text.decode(send("GET / HTTP/1.1\r\n" + "A: b\r\n".repeat(1025) + "\r\n")
                        .getInputStream()
                        .readAllBytes()))
                .startsWith("HTTP/1.1 400")
                .contains("more than 1024 headers");
    }
}
