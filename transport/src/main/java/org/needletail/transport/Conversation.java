package org.needletail.transport;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.ReferenceCountUtil;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.transport.stream.Body;

/** The connection behind a request that came over the network, as an attribute of that request. */
public final class Conversation implements InterimAnswers {
    private static final Duration MAX_DISCARD_LAG = Duration.ofSeconds(30);

    private final Wire wire;
    private final Duration timeout;
    private final RequestLimiter admission;
    private Duration bodyTimeout;
    private boolean ended;
    private final HttpRequest head;
    private WireBody incoming;
    private boolean continueOwed;

    Conversation(Wire wire, Duration timeout, RequestLimiter admission, HttpRequest head) {
        this.head = head;
        this.admission = admission;
        this.bodyTimeout = timeout;
        this.wire = wire;
        this.timeout = timeout;
        this.incoming = new WireBody(wire);
        this.continueOwed = HttpUtil.is100ContinueExpected(head);
    }

    /** The path and query as the client wrote them, which a signature covers. */
    public String rawTarget() {
        return Framing.text(head.uri());
    }

    /** In the order sent, with each name as it was spelled and repeated names apart. */
    public List<Map.Entry<String, String>> rawHeaders() {
        return head.headers().entries().stream()
                .map(header -> Map.entry(Framing.text(header.getKey()), Framing.text(header.getValue())))
                .toList();
    }

    /** What followed a chunked body. Empty until the body has been read to its end. */
    public Headers trailers() {
        return Framing.headers(incoming.trailers());
    }

    public InetSocketAddress client() {
        return (InetSocketAddress) wire.channel().remoteAddress();
    }

    public InetSocketAddress server() {
        return (InetSocketAddress) wire.channel().localAddress();
    }

    /** For a request that only waits from now on: it no longer counts against the limit, and its connection gives way like an idle one. */
    public void setAside() {
        admission.finish(wire);
        wire.lag().beginWait();
    }

    /** Whether the connection is TLS, so that every byte must pass through memory. */
    public boolean isEncrypted() {
        return wire.channel().pipeline().get(SslHandler.class) != null;
    }

    /** For an upload that a handler makes on this request's behalf, such as a copy. Answers 503 if there is no room. */
    public synchronized void admit(Request upload) {
        Response refusal = !ended && RequestLimiter.isUpload(upload) ? admission.promote(wire) : null;
        if (refusal != null) {
            throw new HttpError(refusal);
        }
    }

    synchronized void end() {
        ended = true;
        admission.finish(wire);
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
            wire.send(timeout, Framing.head("HTTP/1.1 100 Continue", headers));
        } catch (IOException e) {
            throw new ClientGoneException(e);
        }
    }

    @Override
    public Body nextBody() throws ClientGoneException {
        if (!incoming.isComplete()) {
            throw new IllegalStateException("the first body has not ended");
        }
        try {
            RequestDecoder decoder = wire.channel().pipeline().get(RequestDecoder.class);
            if (decoder == null) {
                throw new EOFException("the connection was closed");
            }
            decoder.expectBody();
            wire.send(timeout, Framing.head("HTTP/1.1 100 Continue", new Headers()));
            HttpObject next = wire.take(timeout);
            if (!(next instanceof HttpRequest)) {
                ReferenceCountUtil.release(next);
                throw new IOException("the second body came before it was asked for");
            }
        } catch (IOException e) {
            wire.abort();
            throw new ClientGoneException(e);
        }
        incoming = new WireBody(wire);
        bodyTimeout = timeout;
        return body();
    }

    Body body() {
        WireBody source = incoming;
        return new Body() {
            @Override
            public @Nullable ByteBuf read() throws ClientGoneException {
                sendContinue(new Headers());
                try {
                    return source.read(bodyTimeout);
                } catch (IOException e) {
                    throw new ClientGoneException(e);
                }
            }

            @Override
            public void close() {
                // The connection outlives the body, and sees to what is left of it.
            }
        };
    }

    /** Whether the client was never told to go on, so that it is unknown if a body will come. */
    boolean leftWaiting() {
        return continueOwed;
    }

    /** Many clients read no answer until they have sent everything. Tells whether the connection can go on. */
    boolean discardBody() {
        return incoming.discard(continueOwed ? Duration.ZERO : Collections.min(List.of(timeout, MAX_DISCARD_LAG)));
    }
}
