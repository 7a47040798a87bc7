package org.needletail.proxy.edge;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.AuditNote;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Conversation;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.CountedBody;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** {@code proxy_logging}: one line for each request, once its response has ended. No token or query is in it. */
public final class AccessLog implements Handler {
    /** This logger's messages are whole lines of JSON, to be written with nothing around them. */
    public static final String JSON_LOGGER = "needletail.proxy-server.json";

    private static final String FORMAT = "access_log_format";

    /** What a header may keep as it is, between the quotes of a JSON string. */
    private static final String PLAIN = " !#$&'()*+,/:;<=>?@[]^`{|}";

    private static final int MAX_HEADER = 256;

    private final Handler next;
    private final InstantSource clock;
    private final boolean json;
    private final Logger log;

    public AccessLog(FilterContext context) {
        next = context.next();
        clock = context.environment().clock();
        String format = context.conf().text(FORMAT, "text");
        json = switch (Text.lowerAscii(format)) {
            case "text" -> false;
            case "json" -> true;
            default -> throw context.conf().problem(FORMAT, "is '" + format + "'; write text or json");
        };
        log = LoggerFactory.getLogger(json ? JSON_LOGGER : "needletail.proxy-server");
    }

    @Override
    public Response handle(Request request) throws IOException {
        if (!log.isInfoEnabled()) {
            return next.handle(request);
        }
        long start = System.nanoTime();
        var received = new CountedBody(request.body());
        Request noted = request.with(AuditNote.class, new AuditNote((note, path) -> logDelete(request, note, path)));
        Response response = next.respond(noted.withBody(received));
        return response.withBody(new Entry(noted, response, received, start));
    }

    private void logDelete(Request request, AuditNote note, String path) {
        log.info(
                json
                        ? jsonOpening(request) + "\",\"deleted\":\"" + Urls.quote(path) + '"' + audit(note) + '}'
                        : client(request) + " deleted " + Urls.quote(path) + audit(note));
    }

    private String jsonOpening(Request request) {
        return "{\"time\":\"" + clock.instant().truncatedTo(ChronoUnit.MILLIS) + "\",\"trans_id\":\""
                + request.headers().get(Http.TRANSACTION_ID, "") + "\",\"client\":\"" + client(request);
    }

    private String audit(AuditNote note) {
        var text = new StringBuilder();
        note.fields()
                .forEach((name, value) -> text.append(
                        json
                                ? ",\"" + name + "\":\"" + Urls.quote(value, ":/=,") + '"'
                                : " " + name + "=" + Urls.quote(value, ":/=,")));
        return text.toString();
    }

    private static String client(Request request) {
        return request.attributes().get(Conversation.class) instanceof Conversation from
                ? from.client().getHostString()
                : "-";
    }

    /** The response's body, which logs when it is closed. */
    private final class Entry implements Body {
        private final Request request;
        private final Response response;
        private final CountedBody received;
        private final long start;
        private long sent;
        private boolean logged;

        Entry(Request request, Response response, CountedBody received, long start) {
            this.request = request;
            this.response = response;
            this.received = received;
            this.start = start;
        }

        @Override
        public @Nullable ByteBuf read() throws IOException {
            ByteBuf piece = response.body().read();
            sent += piece == null ? 0 : piece.readableBytes();
            return piece;
        }

        @Override
        public void close() {
            response.close();
            if (!logged) {
                logged = true;
                long micros = (System.nanoTime() - start) / 1000;
                log.info(json ? asJson(micros) : asText(micros));
            }
        }

        private String asText(long micros) {
            return client(request) + ' ' + AuditNote.of(request).shown(request) + ' ' + response.status() + ' '
                    + received.count() + ' ' + sent + ' '
                    + micros + " us" + (operation().isEmpty() ? "" : " s3:" + operation())
                    + audit(AuditNote.of(request));
        }

        private String asJson(long micros) {
            return jsonOpening(request)
                    + "\",\"method\":\"" + Urls.quote(request.method())
                    + "\",\"path\":\""
                    + Urls.quote(AuditNote.of(request).shown(request).path())
                    + "\",\"status\":" + response.status()
                    + ",\"received\":" + received.count()
                    + ",\"sent\":" + sent
                    + ",\"micros\":" + micros
                    + (operation().isEmpty() ? "" : ",\"s3_operation\":\"" + operation() + '"')
                    + audit(AuditNote.of(request))
                    + ",\"user_agent\":\""
                    + header("User-Agent")
                    + "\",\"forwarded_for\":\"" + header("X-Forwarded-For") + "\"}";
        }

        private String operation() {
            return request.headers().get(Backend.S3_OPERATION, "");
        }

        private String header(String name) {
            String value = request.headers().get(name, "");
            return Urls.quote(value.substring(0, Math.min(value.length(), MAX_HEADER)), PLAIN);
        }
    }
}
