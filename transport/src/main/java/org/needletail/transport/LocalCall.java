package org.needletail.transport;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.EOFException;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Transaction;
import org.needletail.transport.stream.Body;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The server's side of a call within the process: what {@link ServerConnection} is to a request that has a socket. */
final class LocalCall implements InterimAnswers {
    private static final Logger LOG = LoggerFactory.getLogger(LocalCall.class);

    final Pipe fromCaller = new Pipe();
    final Pipe toCaller = new Pipe();

    private final Request request;
    private final Duration timeout;
    private Duration bodyTimeout;
    private boolean continueOwed;

    LocalCall(Request sent, Duration timeout) {
        this.timeout = timeout;
        bodyTimeout = timeout;
        Headers headers = sent.isRead() ? sent.headers().copy() : Framing.asReceived(sent.headers());
        if (!headers.has(Http.TRANSACTION_ID)) {
            headers.set(Http.TRANSACTION_ID, Transaction.currentId());
        }
        continueOwed = headers.has(Http.EXPECT);
        boolean hasBody = sent.isChunked() || sent.contentLength().orElse(0) > 0;
        request = new Request(
                sent.method(),
                sent.path(),
                sent.query(),
                headers,
                hasBody ? body() : Body.empty(),
                Map.of(InterimAnswers.class, this));
    }

    void serve(Handler handler) {
        try (Response response = handler.respond(request)) {
            send(response);
        } catch (IOException e) {
            LOG.debug("Call ended: {}", e.toString());
        } catch (RuntimeException | OutOfMemoryError e) {
            LOG.error("Breaking off a call after a failure", e);
        } finally {
            fromCaller.abandon();
            toCaller.end();
        }
    }

    /** A body that fails, or is not as long as declared, never looks whole. */
    private void send(Response response) throws IOException {
        Response head = response.withBody(Body.empty());
        boolean bodiless = request.is("HEAD") || response.status() == 204 || response.status() == 304;
        long left =
                bodiless ? 0 : response.headers().number(Http.CONTENT_LENGTH).orElse(-1);
        if (left < 0) {
            put(head);
            for (ByteBuf piece = ResponseWriter.read(response); piece != null; piece = ResponseWriter.read(response)) {
                put(piece);
            }
            put(Pipe.END);
            return;
        }
        // The head waits for the first piece, so that a small answer wakes its caller once.
        ByteBuf first;
        try {
            first = left == 0 ? Unpooled.EMPTY_BUFFER : ResponseWriter.readPart(response, left);
        } catch (IOException e) {
            put(head);
            throw e;
        }
        left -= first.readableBytes();
        if (left == 0) {
            put(head, first, Pipe.END);
            return;
        }
        put(head, first);
        while (left > 0) {
            ByteBuf piece = ResponseWriter.readPart(response, left);
            left -= piece.readableBytes();
            put(piece);
        }
        put(Pipe.END);
    }

    private void put(Object... items) throws IOException {
        if (!toCaller.put(timeout, items)) {
            throw new EOFException("the caller has gone");
        }
    }

    private Body body() {
        return new Body() {
            private boolean isComplete;

            @Override
            public @Nullable ByteBuf read() throws ClientGoneException {
                if (continueOwed) {
                    sendUnasked(new Headers());
                }
                try {
                    ByteBuf piece = isComplete ? null : fromCaller.takePiece(bodyTimeout);
                    isComplete = piece == null;
                    return piece;
                } catch (IOException e) {
                    throw new ClientGoneException(e);
                }
            }

            @Override
            public void close() {
                // What is left goes when the call ends.
            }
        };
    }

    @Override
    public void allowPauses(int factor) {
        bodyTimeout = timeout.multipliedBy(factor);
    }

    @Override
    public void sendContinue(Headers headers) throws ClientGoneException {
        if (continueOwed) {
            sendUnasked(headers);
        }
    }

    @Override
    public void sendUnasked(Headers headers) throws ClientGoneException {
        continueOwed = false;
        try {
            put(new Response(100, headers, Body.empty()));
        } catch (IOException e) {
            throw new ClientGoneException(e);
        }
    }

    @Override
    public Body nextBody() throws ClientGoneException {
        sendUnasked(new Headers());
        bodyTimeout = timeout;
        return body();
    }
}
