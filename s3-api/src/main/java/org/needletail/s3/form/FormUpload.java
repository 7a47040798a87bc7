package org.needletail.s3.form;

import io.netty.buffer.ByteBuf;
import io.netty.util.ReferenceCountUtil;
import java.io.EOFException;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.s3.acl.AclReader;
import org.needletail.s3.auth.Requester;
import org.needletail.s3.auth.SignatureVerifier;
import org.needletail.s3.object.ObjectWrites;
import org.needletail.s3.object.S3Metadata;
import org.needletail.s3.payload.S3Payload;
import org.needletail.s3.store.BucketAccess;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.store.S3Store;
import org.needletail.s3.store.Tags;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.UnbuiltHeaders;
import org.needletail.s3.wire.XmlWriter;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Response;
import org.needletail.transport.mime.MalformedMimeException;
import org.needletail.transport.mime.MimeReader;
import org.needletail.transport.mime.Parameterized;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyTooLargeException;
import org.needletail.transport.stream.CountedBody;

/** PostObject. The fields before the file take the place of a PUT's headers, and those after it are ignored. */
public record FormUpload(SignatureVerifier signatures) {
    private static final int MAX_FIELD_BYTES = 64 << 10;
    private static final List<String> SIGNING =
            List.of("x-amz-algorithm", "x-amz-credential", "x-amz-signature", "signature", "AWSAccessKeyId");

    public Response post(S3Call call) throws IOException {
        Parameterized type = Parameterized.parse(call.request().headers().get(Http.CONTENT_TYPE, ""));
        if (!type.value().equals("multipart/form-data")
                || type.parameter("boundary").isEmpty()) {
            throw S3Code.PreconditionFailed.error("Bucket POST must be of the enclosure-type multipart/form-data");
        }
        try (MimeReader parts = MimeReader.open(call.request().http().body(), type.parameter("boundary"))) {
            var fields = new Headers();
            int left = MAX_FIELD_BYTES;
            for (Headers part = parts.next(); part != null; part = parts.next()) {
                Parameterized disposition = Parameterized.parse(part.get("Content-Disposition", ""));
                String name = disposition.parameter("name");
                if (name.equalsIgnoreCase("file")) {
                    return store(call, fields, disposition.parameter("filename"), parts.document());
                }
                left -= name.length() + 16;
                if (left < 0) {
                    throw new BodyTooLargeException(MAX_FIELD_BYTES);
                }
                byte[] value = parts.document().readAll(left);
                left -= value.length;
                fields.append(name, Text.decode(value));
            }
            throw S3Error.invalidArgument("file", "0", "POST requires exactly one file upload per request.");
        } catch (BodyTooLargeException e) {
            throw S3Code.MaxPostPreDataLengthExceededError.error(
                    "The fields before the file take more than " + MAX_FIELD_BYTES + " bytes.");
        } catch (MalformedMimeException | EOFException e) {
            throw malformed(e);
        }
    }

    private static S3Error malformed(IOException cause) {
        return S3Code.MalformedPOSTRequest.error(
                "The body is not well-formed multipart/form-data: " + cause.getMessage());
    }

    private Response store(S3Call unsigned, Headers fields, String filename, Body file) throws IOException {
        String key = unsigned.checkedKey(fields.get("key", "")
                .replace(
                        "${filename}",
                        filename.substring(Math.max(filename.lastIndexOf('/'), filename.lastIndexOf('\\')) + 1)));
        if (key.isEmpty()) {
            throw S3Error.invalidArgument("key", "", "Bucket POST must contain a field named 'key'.");
        }
        Headers sent = asHeaders(fields);
        S3Request request = unsigned.request().about(key, sent);
        S3Store store = unsigned.store();
        Requester requester = signatures.anonymous(request);
        var limits = new PostPolicy(Instant.MAX, List.of(), 0, Long.MAX_VALUE);
        if (fields.has("policy") || SIGNING.stream().anyMatch(fields::has)) {
            requester = signatures.verifyForm(request, fields);
            limits = PostPolicy.parse(fields.get("policy", ""));
            limits.check(
                    fields.copy().set("key", key).set("bucket", request.bucket()),
                    store.context().environment().clock().instant());
        }
        UnbuiltHeaders.refuse(sent, false);
        BucketAccess access = new S3Call(store, request, requester).access();
        access.requireWrite(key);
        // The request's own headers may name an expected owner too.
        var _ = new S3Call(store, unsigned.request(), requester).access();
        try (S3Payload payload = S3Payload.ofFormFile(limited(file, limits), sent)) {
            return answer(
                    request,
                    fields,
                    ObjectWrites.store(
                            access, key, S3Metadata.forNewObject(access, sent), new Headers(), payload, Metadata::new));
        }
    }

    private static Headers asHeaders(Headers fields) {
        Headers sent = fields.copy()
                .set(AclReader.CANNED, fields.get("acl", fields.get(AclReader.CANNED, "")))
                .removeIf(name -> SIGNING.stream().anyMatch(name::equalsIgnoreCase));
        if (fields.has("tagging")) {
            sent.set(
                    Tags.HEADER,
                    Tags.fromXml(Text.encode(fields.get("tagging", "")), Tags.MAX_ON_OBJECT)
                            .toHeader());
        }
        return sent.removeIf(
                name -> name.equals(AclReader.CANNED) && sent.get(name, "").isEmpty());
    }

    private static Body limited(Body file, PostPolicy limits) {
        var counted = new CountedBody(file);
        return new Body() {
            @Override
            public @Nullable ByteBuf read() throws IOException {
                ByteBuf piece;
                try {
                    piece = counted.read();
                } catch (MalformedMimeException | EOFException e) {
                    throw malformed(e);
                }
                if (counted.count() > limits.maxLength()) {
                    ReferenceCountUtil.release(piece);
                    throw S3Code.EntityTooLarge.error(
                            "The file is longer than the policy's " + limits.maxLength() + " bytes.");
                }
                if (piece == null && counted.count() < limits.minLength()) {
                    throw S3Code.EntityTooSmall.error(
                            "The file is shorter than the policy's " + limits.minLength() + " bytes.");
                }
                return piece;
            }

            @Override
            public void close() {
                counted.close();
            }
        };
    }

    private static Response answer(S3Request request, Headers fields, ObjectWrites.Written object) {
        String etag = Http.quoteEtag(object.etag());
        String redirect = fields.get("success_action_redirect", fields.get("redirect", ""));
        // Only a signed form redirects, or anyone could send browsers anywhere in this cluster's name.
        if (fields.has("policy") && redirect.matches("https?://[!-~]+")) {
            return object.toResponse(303)
                    .header(
                            Http.LOCATION,
                            redirect + (redirect.contains("?") ? "&" : "?") + "bucket="
                                    + Urls.quote(request.bucket(), "") + "&key=" + Urls.quote(request.key(), "")
                                    + "&etag=" + Urls.quote(etag, ""));
        }
        String status = fields.get("success_action_status", "");
        Response response =
                object.toResponse(status.equals("200") ? 200 : 204).header(Http.LOCATION, request.location());
        if (!status.equals("201")) {
            return response;
        }
        Response document = XmlWriter.withoutNamespace("PostResponse")
                .add("Location", request.location())
                .add("Bucket", request.bucket())
                .add("Key", request.key())
                .add("ETag", etag)
                .toResponse();
        document.headers().setAll(response.headers());
        return document.withStatus(201);
    }
}
