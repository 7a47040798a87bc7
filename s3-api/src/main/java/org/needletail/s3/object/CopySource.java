package org.needletail.s3.object;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Urls;
import org.needletail.s3.acl.Permission;
import org.needletail.s3.checksum.ChecksumAlgorithm;
import org.needletail.s3.payload.S3Payload;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.XmlWriter;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Query;
import org.needletail.transport.Response;
import org.needletail.transport.ranges.RangeHeader;
import org.needletail.transport.stream.Body;

/** The object that a copy reads, or a range of it. */
public record CopySource(S3Object object) implements AutoCloseable {
    private static final String RANGE = "X-Amz-Copy-Source-Range";

    /** Checks the caller's right to it, and the request's conditions on it. */
    public static CopySource open(S3Call call, boolean takesRange) throws IOException {
        Headers sent = call.request().headers();
        String header = sent.get(S3Request.COPY_SOURCE, "");
        String[] target = header.split("\\?", 2);
        String[] names = Urls.unquote(target[0]).replaceFirst("^/", "").split("/", 2);
        Query query = Query.parse(target.length == 2 ? target[1] : "");
        if (names.length < 2
                || names[1].isEmpty()
                || !Set.of("versionId").containsAll(query.asMap().keySet())) {
            throw S3Error.invalidArgument(
                    "x-amz-copy-source", header, "Copy Source must be sourcebucket/sourcekey, percent-encoded.");
        }
        String range = sent.get(RANGE);
        RangeHeader.Spec span = range == null
                ? null
                : RangeHeader.parse(range)
                        .filter(parsed -> takesRange && parsed.specs().size() == 1)
                        .map(parsed -> parsed.specs().getFirst())
                        .filter(spec -> spec.first() >= 0 && spec.last() >= 0)
                        .orElseThrow(() -> S3Error.invalidArgument(
                                "x-amz-copy-source-range",
                                range,
                                "Only a part takes a range, of the form bytes=first-last."));
        if (call.document().length > 0) {
            throw S3Code.InvalidRequest.error("A copy has no body.");
        }
        S3Object object = S3Object.open(
                call.access(names[0], "X-Amz-Source-Expected-Bucket-Owner"),
                "GET",
                call.checkedKey(names[1]),
                query.get("versionId"),
                Permission.READ,
                range);
        try {
            if (object.failedCondition(sent, S3Request.COPY_SOURCE + "-").isPresent()) {
                throw S3Error.preconditionFailed();
            }
            if (span != null && span.last() >= object.size()) {
                throw S3Error.invalidArgument(
                        "x-amz-copy-source-range",
                        String.valueOf(range),
                        "Range specified is not valid for source object of size: " + object.size());
            }
            long limit = call.store().context().constraints().maxFileSize();
            if (object.stored().number(Http.CONTENT_LENGTH).orElse(0) > limit) {
                throw S3Code.InvalidRequest.error("One request copies at most " + limit + " bytes; copy it in parts.");
            }
            return new CopySource(object);
        } catch (RuntimeException e) {
            object.close();
            throw e;
        }
    }

    /** Its bytes, held to its MD5 where that is known. */
    public S3Payload payload(@Nullable ChecksumAlgorithm computed) {
        Body bytes = new Body() {
            @Override
            public @Nullable ByteBuf read() {
                try {
                    return object.response().body().read();
                } catch (IOException e) {
                    throw S3Code.ServiceUnavailable.error(
                            "Nothing was copied, as the source could not be read to its end.");
                }
            }

            @Override
            public void close() {
                object.close();
            }
        };
        boolean isWhole = object.response().status() == 200 && !S3Object.isAssembled(object.stored());
        return new S3Payload(bytes, object.stored().number(Http.CONTENT_LENGTH))
                .withMd5(isWhole ? object.etag() : null)
                .checksummed(new Headers(), computed);
    }

    /** {@code root} names the document. */
    public Response answer(String root, ObjectWrites.Written copy) {
        XmlWriter xml = XmlWriter.of(root).add("LastModified", copy.time()).add("ETag", Http.quoteEtag(copy.etag()));
        copy.checksum().ifPresent(checksum -> checksum.showIn(xml));
        return xml.toResponse()
                .header(S3Request.VERSION_ID, copy.versionId())
                .header("X-Amz-Copy-Source-Version-Id", object.versionId());
    }

    @Override
    public void close() {
        object.close();
    }
}
