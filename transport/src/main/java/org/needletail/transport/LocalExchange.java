package org.needletail.transport;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.util.ReferenceCountUtil;
import java.io.EOFException;
import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.needletail.transport.stream.Body;

/** The caller's side of a call within the process. The handler has a thread of its own, so a disk that hangs costs the caller only its timeout. */
final class LocalExchange implements Exchange {
    private final Pipe toServer;
    private final Pipe fromServer;
    private final Duration timeout;
    private @Nullable Response answer;
    private volatile boolean closed;

    LocalExchange(Pipe toServer, Pipe fromServer, Duration timeout) {
        this.toServer = toServer;
        this.fromServer = fromServer;
        this.timeout = timeout;
    }

    @Override
    public void write(ByteBuf bytes) throws IOException {
        send(bytes);
    }

    @Override
    public void endBody(ByteBuf last) throws IOException {
        send(last, Pipe.END);
    }

    /** What a handler has left unread is dropped, so that its answer is still heard. */
    private void send(Object... items) throws IOException {
        try {
            if (!toServer.put(timeout, items) && closed) {
                throw new EOFException("the exchange has ended");
            }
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
            Object next = fromServer.take(timeout);
            if (!(next instanceof Response head)) {
                ReferenceCountUtil.release(next);
                throw new IOException("the final answer has come already");
            }
            answer = head.status() == 100 ? head : head.withBody(new AnswerBody());
            return answer;
        } catch (IOException e) {
            close();
            throw e;
        }
    }

    private final class AnswerBody implements Body {
        private boolean isComplete;

        @Override
        public @Nullable ByteBuf read() throws IOException {
            ByteBuf piece = isComplete ? null : fromServer.takePiece(timeout);
            isComplete = piece == null;
            return piece;
        }

        @Override
        public void close() {
            LocalExchange.this.close();
        }
    }

    @Override
    public void abort() {
        close();
    }

    @Override
    public void close() {
        closed = true;
        toServer.end();
        fromServer.abandon();
    }
}
