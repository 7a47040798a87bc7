package org.needletail.object.server;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.wire.PutProtocol;
import org.needletail.common.Json;
import org.needletail.common.Md5;
import org.needletail.common.Text;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.InterimAnswers;
import org.needletail.transport.Request;
import org.needletail.transport.mime.MalformedMimeException;
import org.needletail.transport.mime.MimeReader;
import org.needletail.transport.stream.Body;

/** The node's side of {@link PutProtocol}. A plain PUT is the same conversation with the later parts left out. */
final class IncomingPut implements AutoCloseable {
    private static final int MAX_FOOTER = 1 << 20;
    /** A proxy sends nothing of an archive while a slow client fills a segment. By default this allows 1 KiB a second. */
    private static final int SEGMENT_PATIENCE = 20;

    private final Request request;
    private final @Nullable MimeReader documents;

    private IncomingPut(Request request, @Nullable MimeReader documents) {
        this.request = request;
        this.documents = documents;
    }

    static IncomingPut begin(Request request) throws IOException {
        boolean footer = request.headers().isTrue(PutProtocol.WANT_FOOTER);
        boolean commit = request.headers().isTrue(PutProtocol.WANT_COMMIT);
        if (isWhole(request)) {
            conversation(request).sendUnasked(admission(request));
            return new IncomingPut(request, null);
        }
        if (!footer && !commit) {
            return new IncomingPut(request, null);
        }
        String boundary = boundary(request);
        if (commit) {
            conversation(request).allowPauses(SEGMENT_PATIENCE);
        }
        conversation(request)
                .sendContinue(admission(request)
                        .set(PutProtocol.CAN_FOOTER, footer ? "yes" : null)
                        .set(PutProtocol.CAN_COMMIT, commit ? "yes" : null));
        return new IncomingPut(request, MimeReader.open(request.body(), boundary));
    }

    private static boolean isWhole(Request request) {
        return request.headers().has(PutProtocol.WHOLE);
    }

    private static Headers admission(Request request) {
        return new Headers()
                .set(Backend.ORDERS_WRITES, "1")
                .set(Backend.STANDING, request.headers().get(Backend.STANDING));
    }

    Body data() throws IOException {
        if (documents == null) {
            return request.body();
        }
        if (documents.next() == null) {
            throw new MalformedMimeException("the body has no document");
        }
        // Our own proxies send a footer only after all the bytes that they have declared.
        return documents.document(
                request.headers().isTrue(Backend.CHECKSUMMED)
                        ? request.headers().number(PutProtocol.STORED_LENGTH).orElse(0)
                        : 0);
    }

    /** Reads the rest of the first body. */
    Headers footer() throws IOException {
        var footer = new Headers();
        if (documents == null) {
            return footer;
        }
        if (request.headers().isTrue(PutProtocol.WANT_FOOTER)) {
            Headers head = documents.next();
            if (head == null) {
                throw new MalformedMimeException("the body has no footer");
            }
            byte[] json = documents.document().readAll(MAX_FOOTER);
            if (!Md5.hex(json).equals(head.get(PutProtocol.FOOTER_MD5))) {
                throw new HttpError(
                        head.has(PutProtocol.FOOTER_MD5) ? 422 : 400, "The footer does not match its Content-MD5.");
            }
            Json.read(json)
                    .filter(JsonNode::isObject)
                    .orElseThrow(() -> new MalformedMimeException("the footer is not a JSON object"))
                    .forEachEntry((name, value) -> footer.set(Text.fromLatin1(name), Text.fromLatin1(value.asText())));
        }
        documents.drain();
        return footer;
    }

    /** Says that the archive has landed. True if the proxy then commits it, and false if it promises that no node will hear a commit. */
    boolean awaitCommit() throws IOException {
        if (!request.headers().isTrue(PutProtocol.WANT_COMMIT)) {
            return true;
        }
        if (isWhole(request)) {
            return switch (Text.decode(conversation(request).nextBody().readAll(MAX_FOOTER))) {
                case PutProtocol.COMMIT -> true;
                case PutProtocol.WITHDRAW -> false;
                default -> throw new MalformedMimeException("the second body is not a commit");
            };
        }
        try (MimeReader second = MimeReader.resume(conversation(request).nextBody(), boundary(request))) {
            Headers head = second.next();
            if (head == null || !PutProtocol.COMMIT_DOCUMENT.equals(head.get(PutProtocol.DOCUMENT))) {
                throw new MalformedMimeException("the second body is not a commit");
            }
            second.document().drain();
            second.drain();
            return true;
        }
    }

    private static String boundary(Request request) {
        String boundary = request.headers().get(PutProtocol.BOUNDARY, "");
        if (boundary.isEmpty()) {
            throw new HttpError(400, "no MIME boundary");
        }
        return boundary;
    }

    private static InterimAnswers conversation(Request request) {
        return request.attribute(InterimAnswers.class)
                .orElseThrow(() -> new HttpError(400, "A MIME PUT needs a connection of its own."));
    }

    @Override
    public void close() {
        if (documents != null) {
            documents.close();
        }
    }
}
