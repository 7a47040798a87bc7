package org.needletail.gateway.server;

import com.google.protobuf.InvalidProtocolBufferException;
import io.netty.buffer.ByteBuf;
import java.io.EOFException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.security.MessageDigest;
import java.security.PublicKey;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Sha256;
import org.needletail.gateway.chunk.BufferPool;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.chunk.Signer;
import org.needletail.gateway.messages.ControlReply;
import org.needletail.gateway.messages.ControlRequest;
import org.needletail.gateway.messages.Operation;
import org.needletail.gateway.messages.SignedRequest;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.mime.MalformedMimeException;
import org.needletail.transport.mime.MimeReader;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyInputStream;

/** Reads a POST, and lets it go on only if a known sender signed it, it is new, and its chunk is the one signed for. */
final class SignedPostCheck {
    private static final int MAX_CONTROL = 64 << 10;
    private static final int MAX_PATH = 4096;
    private static final int NONCE = 16;
    private static final int MAX_BUFFERED = 256 << 20;
    private static final Duration WAIT_FOR_MEMORY = Duration.ofSeconds(30);
    private static final Pattern FORM =
            Pattern.compile("(?i)multipart/form-data\\s*+;.*?\\bboundary=\"?+([^\";\\s]{1,70}+)\"?+(;.*)?");
    private static final Pattern FIELD = Pattern.compile(";\\s*+name=\"?+([\\w-]++)");

    private final String gateway;
    private final Map<String, PublicKey> senders;
    private final ReplayGuard replays;
    private final int maxChunk;
    private final Semaphore memory = new Semaphore(MAX_BUFFERED, true);
    private final BufferPool buffers = new BufferPool();

    /** What is done with a request that is admitted. It must not keep the chunk. */
    interface Action {
        ControlReply perform(ControlRequest request, byte[] chunk) throws IOException;
    }

    SignedPostCheck(String gateway, Map<String, PublicKey> senders, ReplayGuard replays, int maxChunk) {
        this.gateway = gateway;
        this.senders = senders;
        this.replays = replays;
        this.maxChunk = maxChunk;
    }

    ControlReply admit(Request post, Action action) throws IOException {
        if (post.contentLength().orElse(0) > maxChunk + 2L * MAX_CONTROL) {
            throw tooLarge();
        }
        var form = FORM.matcher(post.headers().get(Http.CONTENT_TYPE, ""));
        if (!form.matches()) {
            throw new HttpError(400, "A POST is multipart/form-data, with the fields control-plane and data-plane.");
        }
        try (MimeReader fields = MimeReader.open(limited(post.body()), form.group(1))) {
            if (!nameOf(fields.next()).equals("control-plane")) {
                throw new HttpError(400, "The first field must be control-plane, with a signed request.");
            }
            ControlRequest request =
                    authenticate(SignedRequest.parseFrom(fields.document().readAll(MAX_CONTROL)));
            check(request);
            replays.requireFresh(request);
            int size = (int) request.getSize();
            reserve(size);
            try {
                byte[] chunk = readChunk(request, fields);
                replays.spend(request);
                ControlReply reply = action.perform(request, chunk);
                // Not after a failure: the pipe to a worker that hung may still be reading it.
                buffers.giveBack(chunk);
                return reply;
            } finally {
                memory.release(size);
            }
        } catch (InvalidProtocolBufferException e) {
            throw new HttpError(400, "The control-plane field is not a signed request.");
        } catch (MalformedMimeException | EOFException e) {
            throw new HttpError(400, "The form is malformed: " + e.getMessage() + ".");
        }
    }

    /** For a body of unknown length. */
    private Body limited(Body body) {
        return new Body() {
            private long left = maxChunk + 2L * MAX_CONTROL;

            @Override
            public @Nullable ByteBuf read() throws IOException {
                if (left < 0) {
                    throw tooLarge();
                }
                ByteBuf piece = body.read();
                left -= piece == null ? 0 : piece.readableBytes();
                return piece;
            }

            @Override
            public void close() {
                // The server owns the body.
            }
        };
    }

    private HttpError tooLarge() {
        return new HttpError(
                413, "A chunk may have up to " + maxChunk + " bytes, which is the gateway's max_chunk_size.");
    }

    private static String nameOf(@Nullable Headers field) {
        var name = FIELD.matcher(field == null ? "" : field.get("Content-Disposition", ""));
        return name.find() ? name.group(1) : "";
    }

    private ControlRequest authenticate(SignedRequest signed) throws InvalidProtocolBufferException {
        ControlRequest request = ControlRequest.parseFrom(signed.getRequest());
        PublicKey key = senders.get(request.getSender());
        if (key == null || !verifies(key, signed)) {
            throw new HttpError(403, "The request is not signed by a sender that this gateway knows.");
        }
        if (!request.getGateway().equals(gateway)) {
            throw new HttpError(403, "The request is meant for another gateway; this one's name is " + gateway + ".");
        }
        return request;
    }

    private static boolean verifies(PublicKey key, SignedRequest signed) {
        return Signer.verify(
                key, signed.getRequest().toByteArray(), signed.getSignature().toByteArray());
    }

    private void check(ControlRequest request) {
        if (request.getSize() > maxChunk) {
            throw tooLarge();
        }
        if (request.getNonce().size() != NONCE
                || request.getSize() < 0
                || request.getOffset() < 0
                || request.getLength() < 0) {
            throw new HttpError(400, "A request has a nonce of " + NONCE + " bytes, and no negative number.");
        }
        switch (request.getOperation()) {
            case WRITE, CREATE, READ, DELETE -> {
                try {
                    var _ = new ChunkName(request.getKind(), request.getId());
                } catch (IllegalArgumentException e) {
                    throw new HttpError(400, "The chunk's name is refused: " + e.getMessage() + ".");
                }
            }
            case RENAME -> {
                if (!isSafe(request.getOldPath()) || !isSafe(request.getNewPath())) {
                    throw new HttpError(400, "A path has 1 to " + MAX_PATH + " characters, and no NUL or '..' in it.");
                }
            }
            case OPERATION_UNSET, UNRECOGNIZED -> throw new HttpError(400, "The request names no known operation.");
        }
    }

    private static boolean isSafe(String path) {
        return !path.isEmpty()
                && path.length() <= MAX_PATH
                && path.indexOf('\0') < 0
                && !("/" + path + "/").contains("/../");
    }

    private void reserve(int size) throws InterruptedIOException {
        try {
            if (!memory.tryAcquire(size, WAIT_FOR_MEMORY.toMillis(), TimeUnit.MILLISECONDS)) {
                throw new HttpError(503, "The gateway holds too many chunks already; try again.");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    private byte[] readChunk(ControlRequest request, MimeReader fields) throws IOException {
        byte[] chunk = new byte[0];
        if (request.getOperation() == Operation.WRITE || request.getOperation() == Operation.CREATE) {
            if (!nameOf(fields.next()).equals("data-plane")) {
                throw new HttpError(400, "The second field must be data-plane, with the chunk.");
            }
            chunk = buffers.take((int) request.getSize());
            var bytes = new BodyInputStream(fields.document(chunk.length));
            try (bytes) {
                if (bytes.readNBytes(chunk, 0, chunk.length) != chunk.length
                        || bytes.read() >= 0
                        || !MessageDigest.isEqual(
                                Sha256.of(chunk), request.getSha256().toByteArray())) {
                    throw new HttpError(400, "The chunk does not have the size and SHA-256 that were signed.");
                }
            }
        }
        if (fields.next() != null) {
            throw new HttpError(400, "The form has a field that its operation does not take.");
        }
        fields.drain();
        return chunk;
    }
}
