package org.needletail.transport;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.util.ReferenceCountUtil;
import java.io.EOFException;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Transaction;
import org.needletail.common.Urls;
import org.needletail.transport.stream.Body;

/** An exchange on a connection, which is used again only if both sides finished. */
final class SocketExchange implements Exchange {
    private final ClientConnection connection;
    private final Wire wire;
    private final Request request;
    private final Duration timeout;
    private final Runnable keepConnection;
    private final boolean chunked;
    private final AtomicBoolean closed = new AtomicBoolean();
    private volatile boolean sending;
    private volatile @Nullable WireBody finalBody;
    private boolean serverKeepsAlive;
    private @Nullable Response answer;

    SocketExchange(ClientConnection connection, Request request, Duration timeout, Runnable keepConnection) {
        this.connection = connection;
        this.wire = connection.wire();
        this.request = request;
        this.timeout = timeout;
        this.keepConnection = keepConnection;
        this.chunked = request.isChunked();
        this.sending = chunked || request.contentLength().orElse(0) > 0;
    }

    /** Takes over {@code whole}, which is all of the body; null if that is yet to come. */
    void sendHead(Endpoint server, @Nullable ByteBuf whole) throws IOException {
        Headers headers = request.headers().copy().set(Http.HOST, server.toString());
        if (!headers.has(Http.TRANSACTION_ID)) {
            headers.set(Http.TRANSACTION_ID, Transaction.currentId());
        }
        connection.askedHead().set(request.is("HEAD"));
        String target = Urls.quote(request.path()) + request.query().suffix();
        ByteBuf head = Framing.head(request.method() + " " + target + " HTTP/1.1", headers);
        if (whole == null) {
            send(head);
        } else {
            send(head, Framing.chunk(whole), Framing.lastChunk());
            sending = false;
        }
    }

    @Override
    public void write(ByteBuf bytes) throws IOException {
        sending = true;
        send(chunked ? Framing.chunk(bytes) : bytes);
    }

    @Override
    public void endBody(ByteBuf last) throws IOException {
        if (chunked) {
            send(Framing.chunk(last), Framing.lastChunk());
        } else {
            send(last);
        }
        sending = false;
    }

    private void send(ByteBuf... buffers) throws IOException {
        try {
            if (closed.get()) {
                Arrays.stream(buffers).forEach(ByteBuf::release);
                throw new EOFException("the exchange has ended");
            }
            wire.send(timeout, buffers);
        } catch (IOException e) {
            close();
            throw e;
        }
    }

    @Override
    public Response answer() {
        return requireNonNull(answer, "no answer yet");
    }

    @Override
    public Response awaitAnswer() throws IOException {
        try {
            HttpObject next = wire.take(timeout);
            if (!(next instanceof HttpResponse head) || next.decoderResult().isFailure()) {
                ReferenceCountUtil.release(next);
                throw new IOException(
                        "the answer is not HTTP", next.decoderResult().cause());
            }
            int status = head.status().code();
            var incoming = new WireBody(wire);
            if (status == 100) {
                incoming.discard(timeout);
                // The server now waits for a body, so the connection is not free until one has been sent.
                sending = true;
                answer = new Response(status, Framing.headers(head.headers()), Body.empty());
            } else {
                serverKeepsAlive = HttpUtil.isKeepAlive(head);
                finalBody = incoming;
                answer = new Response(status, Framing.headers(head.headers()), bodyOf(incoming));
            }
            return answer;
        } catch (IOException e) {
            close();
            throw e;
        }
    }

    private Body bodyOf(WireBody incoming) {
        return new Body() {
            @Override
            public @Nullable ByteBuf read() throws IOException {
                if (closed.get() && !incoming.isComplete()) {
                    throw new EOFException("the exchange has ended");
                }
                return incoming.read(timeout);
            }

            @Override
            public void close() {
                SocketExchange.this.close();
            }
        };
    }

    @Override
    public void abort() {
        if (closed.compareAndSet(false, true)) {
            wire.abort();
        }
    }

    @Override
    public void close() {
        if (closed.compareAndSet(false, true)) {
            WireBody incoming = finalBody;
            // What has already arrived is cheaper to drop than a new connection is to make.
            if (incoming != null && !sending && serverKeepsAlive && incoming.discard(Duration.ZERO)) {
                keepConnection.run();
            } else {
                wire.abort();
            }
        }
    }
}
