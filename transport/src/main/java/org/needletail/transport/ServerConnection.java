package org.needletail.transport;

import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.handler.codec.http.TooLongHttpLineException;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.common.Transaction;
import org.needletail.common.Urls;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves the requests of one connection, one after another. */
final class ServerConnection implements Runnable {
    private static final Logger LOG = LoggerFactory.getLogger(ServerConnection.class);
    private static final Pattern SCHEME_AND_HOST = Pattern.compile("^https?://[^/?]*");

    private final Wire wire;
    private final Duration timeout;
    private final RequestLimiter admission;
    private final Handler handler;
    private final AtomicBoolean idle = new AtomicBoolean(true);
    private volatile boolean retiring;

    ServerConnection(Wire wire, Duration timeout, RequestLimiter admission, Handler handler) {
        this.admission = admission;
        this.wire = wire;
        this.timeout = timeout;
        this.handler = handler;
    }

    @Override
    public void run() {
        try {
            Response full = admission.connect(wire);
            if (full != null) {
                // The request is awaited for a moment, since closing before it comes would reset the connection.
                ResponseWriter.send(wire, timeout, full, false, false, false);
                ReferenceCountUtil.release(wire.take(Duration.ofSeconds(1)));
                return;
            }
            boolean open = true;
            while (open) {
                wire.lag().forgive();
                HttpObject next = wire.take(timeout);
                if (!idle.compareAndSet(true, false)) {
                    ReferenceCountUtil.release(next);
                    return;
                }
                wire.lag().forgive();
                open = serve(next);
                idle.set(true);
                open &= !retiring && !wire.isEvicted();
            }
        } catch (IOException e) {
            LOG.debug("Connection ended: {}", e.toString());
            if (wire.isEvicted()) {
                wire.abort();
            }
        } catch (RuntimeException | OutOfMemoryError e) {
            LOG.error("Breaking a connection after a failure", e);
        } finally {
            admission.disconnect(wire);
            wire.finish(timeout);
        }
    }

    /** Ends the connection now if it is between requests, and else after its answer. Any thread may call this. */
    void retire() {
        retiring = true;
        if (!wire.hasWaiting() && idle.compareAndSet(true, false)) {
            wire.finish(timeout);
        }
    }

    /** Tells whether another request may follow. */
    private boolean serve(HttpObject message) throws IOException {
        Transaction.enter(null);
        if (!(message instanceof HttpRequest head) || message.decoderResult().isFailure()) {
            ReferenceCountUtil.release(message);
            return ResponseWriter.send(
                    wire, timeout, refusal(message.decoderResult().cause()), false, false, false);
        }
        Headers headers = Framing.headers(head.headers());
        boolean http11 = head.protocolVersion().equals(HttpVersion.HTTP_1_1);
        var conversation = new Conversation(wire, timeout, admission, head);
        String uri = conversation.rawTarget();
        String[] target =
                (uri.startsWith("/") ? uri : SCHEME_AND_HOST.matcher(uri).replaceFirst("")).split("\\?", 2);
        var request = new Request(
                head.method().name(),
                Urls.unquote(target[0]),
                target.length == 2 ? Query.parse(target[1]) : Query.NONE,
                headers,
                conversation.body(),
                Map.of(Conversation.class, conversation, InterimAnswers.class, conversation));
        Response refusal = refuseFraming(head, headers);
        boolean keepAlive;
        boolean open;
        try {
            Response response = refusal != null ? refusal : admission.respond(wire, request, handler);
            keepAlive = refusal == null && !retiring && HttpUtil.isKeepAlive(head) && !conversation.leftWaiting();
            // HTTP/1.0 needs this echo, and Swift gives it to HTTP/1.1 too.
            boolean asked = Text.lowerAscii(Objects.toString(head.headers().get(Http.CONNECTION), ""))
                    .contains("keep-alive");
            response.header(Http.CONNECTION, asked ? "keep-alive" : null);
            open = ResponseWriter.send(wire, timeout, response, request.is("HEAD"), http11, keepAlive);
            wire.awaitSent(timeout);
        } finally {
            conversation.end();
        }
        // Closing on unread bytes would reset the connection, and the answer could be lost with it.
        return (open || !keepAlive) && conversation.discardBody() && open;
    }

    /** Handlers must see the framing that Netty applied, and no other. */
    private static @Nullable Response refuseFraming(HttpRequest head, Headers headers) {
        for (String name : headers.asMap().keySet()) {
            if (!isOneWord(name)) {
                return Response.text(400, "A header's name is empty, or holds a space or a control character.");
            }
        }
        for (String name : List.of(Http.CONTENT_LENGTH, Http.TRANSFER_ENCODING)) {
            if (!Objects.equals(headers.get(name), head.headers().get(name))) {
                return Response.text(400, "The " + name + " header is ambiguous: send it once, spelled so.");
            }
        }
        if (!headers.get(Http.TRANSFER_ENCODING, "chunked").equalsIgnoreCase("chunked")) {
            return Response.text(501, "Unsupported Transfer-Coding header value specified in Transfer-Encoding header");
        }
        return null;
    }

    private static boolean isOneWord(String name) {
        for (int i = 0; i < name.length(); i++) {
            if (name.charAt(i) <= ' ') {
                return false;
            }
        }
        return !name.isEmpty();
    }

    private static Response refusal(@Nullable Throwable cause) {
        return switch (cause) {
            case TooLongHttpLineException _ ->
                Response.text(414, "The request line is longer than " + Framing.MAX_LINE + " bytes.");
            case TooLongHttpHeaderException _ ->
                Response.text(400, "The headers are longer than " + Framing.MAX_HEAD + " bytes in all.");
            case null -> Response.of(400);
            default -> Response.text(400, "Malformed request: " + cause.getMessage());
        };
    }
}
