package org.needletail.s3.payload;

import io.netty.buffer.ByteBuf;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Md5;
import org.needletail.common.Metadata;
import org.needletail.s3.auth.ChunkSignatures;
import org.needletail.s3.checksum.ChecksumAlgorithm;
import org.needletail.s3.checksum.ObjectChecksum;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.XmlElement;
import org.needletail.transport.Conversation;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyTooLargeException;
import org.needletail.transport.stream.Buffers;

/**
 * The bytes of an upload. They end only if they are all that was promised of them, so what fails a check is never
 * committed. The pipeline sees such a failure as a 400; {@link #throwIfFailed} gives S3's own error.
 */
public final class S3Payload implements Body {
    private static final Pattern SHA256 = Pattern.compile("\\p{XDigit}{64}");
    private static final String SIGNED_CHUNKS = "STREAMING-AWS4-HMAC-SHA256-PAYLOAD";

    private final Body source;
    private final OptionalLong length;
    private final List<Consumer<ByteBuffer>> sinks = new ArrayList<>(2);
    private final List<Runnable> finalChecks = new ArrayList<>(2);
    private Supplier<Headers> trailer = Headers::new;
    private @Nullable String md5;
    private @Nullable ChecksumAlgorithm algorithm;
    private @Nullable ObjectChecksum checksum;
    private @Nullable S3Error failure;
    private long count;
    private boolean ended;

    public S3Payload(Body source, OptionalLong length) {
        this.source = source;
        this.length = length;
    }

    /** A request's own, held to its signature, length and {@code Content-MD5}. */
    public static S3Payload of(S3Request request, @Nullable ChunkSignatures signatures) {
        Request http = request.http();
        String hash = request.headers().get(S3Request.CONTENT_SHA256, "UNSIGNED-PAYLOAD");
        S3Payload payload;
        if (hash.startsWith("STREAMING-")) {
            payload = chunked(request, hash, signatures);
        } else {
            payload = new S3Payload(
                    http.body(),
                    http.isChunked()
                            ? OptionalLong.empty()
                            : OptionalLong.of(http.contentLength().orElse(0)));
            payload.trailer = () -> http.attribute(Conversation.class)
                    .map(Conversation::trailers)
                    .orElseGet(Headers::new);
            if (!hash.equals("UNSIGNED-PAYLOAD")) {
                payload.requireSha256(hash);
            }
        }
        payload.md5 = md5In(request.headers());
        return payload;
    }

    /** Held to the MD5 and the checksum that the form's fields give. */
    public static S3Payload ofFormFile(Body file, Headers fields) {
        return new S3Payload(file, OptionalLong.empty()).withMd5(md5In(fields)).checksummed(fields, null);
    }

    private static S3Payload chunked(S3Request request, String form, @Nullable ChunkSignatures signatures) {
        boolean isSigned = form.equals(SIGNED_CHUNKS) || form.equals(SIGNED_CHUNKS + "-TRAILER");
        if (!isSigned && !form.equals("STREAMING-UNSIGNED-PAYLOAD-TRAILER")) {
            throw S3Error.notImplemented("A payload of the form " + form);
        }
        if (isSigned && signatures == null) {
            throw S3Code.InvalidRequest.error("Signed chunks need a request that is signed with version 4.");
        }
        OptionalLong length = request.headers().number("X-Amz-Decoded-Content-Length");
        if (length.orElse(0) < 0
                || (length.isEmpty()
                        && (request.headers().has("X-Amz-Decoded-Content-Length")
                                || !request.http().isChunked()))) {
            throw S3Code.MissingContentLength.error("You must provide x-amz-decoded-content-length.");
        }
        var decoded =
                new AwsChunkedBody(request.http().body(), isSigned ? signatures : null, form.endsWith("-TRAILER"));
        var payload = new S3Payload(decoded, length);
        payload.trailer = decoded::trailer;
        return payload;
    }

    private static @Nullable String md5In(Headers headers) {
        String sent = headers.get(S3Request.CONTENT_MD5);
        if (sent != null && !sent.matches("[A-Za-z0-9+/]{22}==")) {
            throw S3Code.InvalidDigest.error("The Content-MD5 you specified is not valid.");
        }
        return sent == null
                ? null
                : HexFormat.of().formatHex(Base64.getDecoder().decode(sent));
    }

    private void requireSha256(String hex) {
        if (!SHA256.matcher(hex).matches()) {
            throw S3Error.invalidArgument(
                    "x-amz-content-sha256",
                    hex,
                    "x-amz-content-sha256 must be UNSIGNED-PAYLOAD, a STREAMING form, or a SHA-256 in hex.");
        }
        watch(ChecksumAlgorithm.SHA256.start(), actual -> {
            if (!HexFormat.of().formatHex(actual).equalsIgnoreCase(hex)) {
                throw S3Code.XAmzContentSHA256Mismatch.error(
                        "The provided 'x-amz-content-sha256' header does not match what was computed.");
            }
        });
    }

    /** Also holds the bytes to the checksum that these headers give, or announce for the trailer. Without one, it computes {@code wanted}. */
    public S3Payload checksummed(Headers headers, @Nullable ChecksumAlgorithm wanted) {
        Optional<ChecksumAlgorithm> inHeader = ChecksumAlgorithm.givenIn(headers);
        Optional<ChecksumAlgorithm> inTrailer = Optional.ofNullable(headers.get("X-Amz-Trailer"))
                .map(name -> ChecksumAlgorithm.named(name.strip().replaceFirst("(?i)^x-amz-checksum-", "")));
        if (inHeader.isPresent() && inTrailer.isPresent()) {
            throw S3Code.InvalidRequest.error("Expecting a single x-amz-checksum- header.");
        }
        Optional<ChecksumAlgorithm> given = inHeader.or(() -> inTrailer);
        if (given.isEmpty() && headers.has("X-Amz-Sdk-Checksum-Algorithm") && !headers.has(S3Request.COPY_SOURCE)) {
            throw S3Code.InvalidRequest.error(
                    "x-amz-sdk-checksum-algorithm is given, but no x-amz-checksum- or x-amz-trailer header.");
        }
        if (wanted != null && given.orElse(wanted) != wanted) {
            throw S3Code.InvalidRequest.error(
                    "Checksum Type mismatch: expected " + wanted + ", but got " + given.orElseThrow() + ".");
        }
        finalChecks.add(() -> {
            if (!trailer.get()
                    .select(name -> name.startsWith(S3Request.AMZ))
                    .asMap()
                    .keySet()
                    .equals(inTrailer
                            .map(sent -> Set.of(Metadata.canonical(sent.header())))
                            .orElse(Set.of()))) {
                throw S3Code.MalformedTrailerError.error("The trailer is not the one that x-amz-trailer names.");
            }
        });
        ChecksumAlgorithm chosen = given.orElse(wanted);
        algorithm = chosen;
        if (chosen != null) {
            watch(chosen.start(), actual -> {
                checksum = ObjectChecksum.of(chosen, actual);
                if (given.isPresent()) {
                    checksum.require((inHeader.isPresent() ? headers : trailer.get()).get(chosen.header(), ""));
                }
            });
        }
        return this;
    }

    /** For bytes whose MD5 is known. */
    public S3Payload withMd5(@Nullable String hex) {
        md5 = hex;
        return this;
    }

    private void watch(ChecksumAlgorithm.Running running, Consumer<byte[]> check) {
        sinks.add(running.sink());
        finalChecks.add(() -> check.accept(running.result().get()));
    }

    public OptionalLong length() {
        return length;
    }

    /** The store computes the MD5 anyway, so whoever stores the bytes has it hold them to this. */
    public @Nullable String md5() {
        return md5;
    }

    public boolean hasDigest() {
        return md5 != null || algorithm != null;
    }

    /** Known once the bytes have ended. */
    public Optional<ObjectChecksum> checksum() {
        return Optional.ofNullable(checksum);
    }

    /** All of a body that is not stored, such as XML. */
    public byte[] readWhole(int limit) throws IOException {
        try (this) {
            if (length.orElse(0) > limit) {
                throw new BodyTooLargeException(limit);
            }
            byte[] bytes = readAll(limit);
            if (md5 != null && !md5.equals(Md5.hex(bytes))) {
                throw md5Mismatch();
            }
            return bytes;
        } catch (BodyTooLargeException e) {
            throw XmlElement.malformed("it is longer than " + limit + " bytes");
        } catch (HttpError e) {
            throwIfFailed();
            throw e;
        }
    }

    public static S3Error md5Mismatch() {
        return S3Code.BadDigest.error("The Content-MD5 you specified did not match what was received.");
    }

    public void throwIfFailed() {
        if (failure != null) {
            throw failure;
        }
    }

    @Override
    public @Nullable ByteBuf read() throws IOException {
        try {
            throwIfFailed();
            return ended ? null : readChecked();
        } catch (S3Error e) {
            failure = e;
            throw new HttpError(400);
        }
    }

    private @Nullable ByteBuf readChecked() throws IOException {
        ByteBuf piece = source.read();
        count += piece == null ? 0 : piece.readableBytes();
        if (piece == null ? count != length.orElse(count) : count > length.orElse(count)) {
            ReferenceCountUtil.release(piece);
            throw S3Code.IncompleteBody.error("The body does not have the length that was declared.");
        }
        if (piece == null) {
            finalChecks.forEach(Runnable::run);
            ended = true;
        } else {
            sinks.forEach(sink -> Buffers.feed(piece, sink));
        }
        return piece;
    }

    @Override
    public void close() {
        source.close();
    }
}
