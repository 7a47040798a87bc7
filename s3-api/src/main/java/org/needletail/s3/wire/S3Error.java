package org.needletail.s3.wire;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Text;
import org.needletail.proxy.pipeline.Failures;
import org.needletail.transport.ClientGoneException;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Response;
import org.needletail.transport.Statuses;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Ends a request with one of S3's error documents. */
public final class S3Error extends RuntimeException {
    private static final Logger LOG = LoggerFactory.getLogger(S3Error.class);

    private final S3Code code;
    private final transient Map<String, String> details = new LinkedHashMap<>();
    private final transient Headers headers = new Headers();
    private int status;

    S3Error(S3Code code, String message) {
        super(message, null, false, false);
        this.code = code;
        status = code.status;
    }

    public static S3Error accessDenied() {
        return S3Code.AccessDenied.error("Access Denied");
    }

    public static S3Error noSuchKey(String key) {
        return S3Code.NoSuchKey.error("The specified key does not exist.").with("Key", key);
    }

    public static S3Error noSuchBucket(String bucket) {
        return S3Code.NoSuchBucket.error("The specified bucket does not exist.").with("BucketName", bucket);
    }

    public static S3Error preconditionFailed() {
        return S3Code.PreconditionFailed.error("At least one of the preconditions you specified did not hold.");
    }

    public static S3Error invalidArgument(String name, String value, String message) {
        return S3Code.InvalidArgument.error(message).with("ArgumentName", name).with("ArgumentValue", value);
    }

    public static S3Error notImplemented(String what) {
        return S3Code.NotImplemented.error(what + " is not implemented, so nothing was done.");
    }

    /** For whatever a request has ended with. */
    public static S3Error of(Throwable failure) {
        return switch (failure) {
            case S3Error error -> error;
            case StoreException refusal -> of(Failures.toResponse(refusal));
            case HttpError refusal -> of(refusal.response());
            case ClientGoneException gone -> of(Response.of(gone.status()));
            case IOException task when task.getCause() instanceof S3Error error -> error;
            default -> {
                LOG.error("An S3 request failed", failure);
                yield of(Response.of(500));
            }
        };
    }

    /** For a refusal from the rest of the pipeline, which it closes. */
    public static S3Error of(Response refusal) {
        String text = explanationIn(refusal);
        S3Code code = switch (refusal.status()) {
            case 400 -> S3Code.InvalidRequest;
            case 401, 403, 405, 497 -> S3Code.AccessDenied;
            case 404 -> S3Code.NoSuchBucket;
            case 408 -> S3Code.RequestTimeout;
            case 409 -> S3Code.OperationAborted;
            case 411 -> S3Code.MissingContentLength;
            case 412 -> S3Code.PreconditionFailed;
            case 413 -> text.contains("quota") ? S3Code.QuotaExceeded : S3Code.EntityTooLarge;
            case 422 -> S3Code.BadDigest;
            case 498 -> S3Code.SlowDown;
            case 499 -> S3Code.IncompleteBody;
            case 501 -> S3Code.NotImplemented;
            case 503 -> S3Code.ServiceUnavailable;
            default -> S3Code.InternalError;
        };
        return code.error(text).header("Retry-After", refusal.headers().get("Retry-After"));
    }

    private static String explanationIn(Response refusal) {
        try (refusal) {
            String text = Text.decode(refusal.body().readAll(1 << 16)).replaceAll("(?s)^<html>.*<p>|</p></html>$", "");
            return text.isEmpty() ? Statuses.reason(refusal.status()) : text;
        } catch (IOException unreadable) {
            return Statuses.reason(refusal.status());
        }
    }

    public S3Code code() {
        return code;
    }

    /** Adds an element to the document. */
    public S3Error with(String element, String value) {
        details.put(element, value);
        return this;
    }

    public S3Error header(String name, @Nullable String value) {
        headers.set(name, value);
        return this;
    }

    public S3Error withStatus(int other) {
        status = other;
        return this;
    }

    public XmlWriter toXml(String requestId) {
        XmlWriter xml = XmlWriter.withoutNamespace("Error").add("Code", code).add("Message", getMessage());
        details.forEach(xml::add);
        return xml.add("RequestId", requestId);
    }

    public Response toResponse(String requestId) {
        Response response = toXml(requestId).toResponse().withStatus(status);
        response.headers().setAll(headers);
        return response;
    }
}
