package org.needletail.s3.object;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.s3.acl.Permission;
import org.needletail.s3.checksum.ObjectChecksum;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.XmlWriter;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Response;
import org.needletail.transport.ranges.RangeHeader;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.ByteRange;

/** GetObject, HeadObject and GetObjectAttributes. */
public final class ObjectReads {
    private static final Set<String> ATTRIBUTES =
            Set.of("ETag", "Checksum", "ObjectParts", "StorageClass", "ObjectSize");

    private ObjectReads() {}

    public static Response get(S3Call call) throws IOException {
        S3Request request = call.request();
        Headers overrides = overridesIn(call);
        if (request.query().has("partNumber")) {
            return part(call, overrides);
        }
        // As at AWS, several ranges count as none.
        Optional<RangeHeader> range = RangeHeader.parse(request.headers().get(Http.RANGE))
                .filter(asked -> asked.specs().size() == 1);
        S3Object object = open(call, range.isEmpty() ? null : request.headers().get(Http.RANGE));
        try {
            String unless = request.headers().get("If-Range");
            if (range.isPresent()
                    && unless != null
                    && !unless.equals(Http.quoteEtag(object.etag()))
                    && !unless.equals(Http.date(object.lastModified()))) {
                object.close();
                object = open(call, null);
                range = Optional.empty();
            }
            long size = object.size();
            Optional<List<ByteRange>> wanted = range.map(asked -> asked.resolve(size));
            if (wanted.filter(List::isEmpty).isPresent()
                    && object.failedCondition(request.headers(), "").isEmpty()) {
                throw S3Code.InvalidRange.error("The requested range is not satisfiable")
                        .with("RangeRequested", request.headers().get(Http.RANGE, ""))
                        .with("ActualObjectSize", Long.toString(size))
                        .header(Http.CONTENT_RANGE, "bytes */" + size);
            }
            return respond(
                    request,
                    object,
                    wanted.flatMap(ranges -> ranges.stream().findFirst()),
                    overrides,
                    range.isEmpty() ? object.checksum() : Optional.empty());
        } catch (IOException | RuntimeException e) {
            object.close();
            throw e;
        }
    }

    private static S3Object open(S3Call call, @Nullable String range) throws IOException {
        return S3Object.open(
                call.access(),
                call.request().method(),
                call.key(),
                call.request().query().get("versionId"),
                Permission.READ,
                range);
    }

    private static Headers overridesIn(S3Call call) {
        var overrides = new Headers();
        for (String name : S3Metadata.STANDARD) {
            overrides.set(name, call.request().query().get("response-" + Text.lowerAscii(name)));
        }
        if (!overrides.asMap().isEmpty() && call.requester().user() == null) {
            throw S3Code.InvalidRequest.error(
                    "Request specific response headers cannot be used for anonymous GET requests.");
        }
        overrides.forEach(S3Metadata::requireOneLine);
        return overrides;
    }

    private static Response part(S3Call call, Headers overrides) throws IOException {
        S3Request request = call.request();
        int number = request.count("partNumber", 0);
        if (number < 1 || number > 10_000) {
            throw S3Error.invalidArgument(
                    "partNumber",
                    request.query().get("partNumber", ""),
                    "Part number must be an integer between 1 and 10000, inclusive");
        }
        if (request.headers().has(Http.RANGE)) {
            throw S3Code.InvalidRequest.error("Cannot specify both Range header and partNumber query parameter");
        }
        S3Object seen = S3Object.head(call, Permission.READ);
        List<StoredPart> parts = seen.isMultipart()
                ? StoredPart.allOf(seen)
                : List.of(new StoredPart(seen.name(), seen.size(), seen.etag(), Timestamp.ZERO, seen.checksum()));
        if (number > parts.size()) {
            throw S3Code.InvalidPartNumber.error("The requested partnumber is not satisfiable")
                    .with("PartNumberRequested", Integer.toString(number))
                    .with("ActualPartCount", Integer.toString(parts.size()));
        }
        StoredPart part = parts.get(number - 1);
        long start =
                parts.stream().limit(number - 1L).mapToLong(StoredPart::size).sum();
        Optional<ByteRange> range =
                Optional.of(new ByteRange(start, start + part.size())).filter(bytes -> bytes.length() > 0);
        S3Object object = range.isEmpty() || request.http().is("HEAD")
                ? seen
                : open(call, range.get().rangeHeader());
        if (!object.etag().equals(seen.etag())) {
            object.close();
            throw StoredPart.changed();
        }
        Response response = respond(request, object, range, overrides, part.checksum());
        if (response.isSuccess()) {
            response.header(Http.CONTENT_LENGTH, Long.toString(part.size()))
                    .header("X-Amz-Mp-Parts-Count", seen.isMultipart() ? Integer.toString(parts.size()) : null);
            response.header(
                    ObjectChecksum.TYPE_HEADER,
                    response.headers().has(ObjectChecksum.TYPE_HEADER)
                            ? seen.checksum().map(ObjectChecksum::type).orElse(null)
                            : null);
        }
        return response;
    }

    private static Response respond(
            S3Request request,
            S3Object object,
            Optional<ByteRange> range,
            Headers overrides,
            Optional<ObjectChecksum> checksum) {
        Headers headers = S3Metadata.show(object.stored())
                .setAll(overrides)
                .set(Http.ETAG, Http.quoteEtag(object.etag()))
                .set(Http.LAST_MODIFIED, Http.date(object.lastModified()))
                .set(S3Request.VERSION_ID, object.versionId());
        OptionalInt failed = object.failedCondition(request.headers(), "");
        if (failed.isPresent()) {
            object.close();
            if (failed.getAsInt() == 412) {
                throw S3Error.preconditionFailed();
            }
            return new Response(304, headers.removeIf(name -> name.startsWith("Content-")), Body.empty());
        }
        if ("ENABLED".equalsIgnoreCase(request.headers().get("X-Amz-Checksum-Mode"))) {
            checksum.ifPresent(known -> known.showIn(headers));
        }
        headers.set(Http.ACCEPT_RANGES, "bytes")
                .set(Http.CONTENT_LENGTH, range.map(ByteRange::length).orElse(object.size()))
                .set(
                        Http.CONTENT_RANGE,
                        range.map(bytes -> bytes.contentRange(object.size())).orElse(null));
        return new Response(
                range.isPresent() ? 206 : 200, headers, object.response().body());
    }

    public static Response attributes(S3Call call) throws IOException {
        Headers asked = call.request().headers();
        List<String> wanted = Text.splitCommas(asked.get("X-Amz-Object-Attributes", ""));
        if (wanted.isEmpty() || !ATTRIBUTES.containsAll(wanted)) {
            throw S3Error.invalidArgument(
                    "x-amz-object-attributes", String.join(",", wanted), "Invalid attribute name specified.");
        }
        S3Object object = S3Object.head(call, Permission.READ);
        if (object.failedCondition(asked, "").isPresent()) {
            return respond(call.request(), object, Optional.empty(), new Headers(), Optional.empty());
        }
        XmlWriter xml =
                XmlWriter.of("GetObjectAttributesResponse").add("ETag", wanted.contains("ETag") ? object.etag() : null);
        object.checksum().filter(_ -> wanted.contains("Checksum")).ifPresent(checksum -> {
            checksum.showIn(xml.open("Checksum"));
            xml.close();
        });
        if (wanted.contains("ObjectParts") && object.isMultipart()) {
            addParts(xml, StoredPart.allOf(object), asked);
        }
        return xml.add("StorageClass", wanted.contains("StorageClass") ? "STANDARD" : null)
                .add("ObjectSize", wanted.contains("ObjectSize") ? object.size() : null)
                .toResponse()
                .header(Http.LAST_MODIFIED, Http.date(object.lastModified()))
                .header(S3Request.VERSION_ID, object.versionId());
    }

    private static void addParts(XmlWriter xml, List<StoredPart> parts, Headers asked) {
        int marker = S3Request.count("x-amz-part-number-marker", asked.get("X-Amz-Part-Number-Marker"), 0);
        int limit = Math.min(1000, S3Request.count("x-amz-max-parts", asked.get("X-Amz-Max-Parts"), 1000));
        int end = (int) Math.min(parts.size(), (long) marker + limit);
        xml.open("ObjectParts")
                .add("PartsCount", parts.size())
                .add("PartNumberMarker", marker)
                .add("NextPartNumberMarker", end)
                .add("MaxParts", limit)
                .add("IsTruncated", end < parts.size());
        for (int i = marker; i < end; i++) {
            xml.open("Part").add("PartNumber", i + 1).add("Size", parts.get(i).size());
            parts.get(i)
                    .checksum()
                    .ifPresent(checksum -> xml.add(checksum.algorithm().element(), checksum.value()));
            xml.close();
        }
        xml.close();
    }
}
