package org.needletail.console;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.monitor.JsonDocuments;
import org.needletail.proxy.pipeline.S3OnBehalf;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.Statuses;

/** Uploads of large files, as S3's multipart uploads, whose parts the cluster clears away by itself. */
record PartUploads(Handler api) {
    private static final int MAX_BYTES = 1 << 20;

    private record Answer(Headers headers, String text) {}

    /** Begins one, stores a part, or completes it with the parts' ETags. There is no upload where S3 cannot reach the container. */
    Response put(ApiClient visitor, Request sent) throws IOException {
        Query query = sent.query();
        if (query.get("upload", "").equals("new")) {
            Request begin = request(visitor, "POST", query, Query.NONE.with("uploads", ""));
            begin.headers().set(Http.CONTENT_TYPE, query.get("type", "application/octet-stream"));
            try {
                return JsonDocuments.response(Collections.singletonMap(
                        "upload", element(send(begin).text, "UploadId").orElse(null)));
            } catch (HttpError refused) {
                if (refused.response().status() >= 502) {
                    throw refused;
                }
                return JsonDocuments.response(Map.of());
            }
        }
        Query upload = Query.NONE.with("uploadId", query.get("upload"));
        if (query.has("part")) {
            Request part = request(visitor, "PUT", query, upload.with("partNumber", query.get("part")))
                    .withBody(sent.body());
            part.headers().set(Http.CONTENT_LENGTH, sent.headers().get(Http.CONTENT_LENGTH));
            return JsonDocuments.response(
                    Map.of("etag", Http.unquoteEtag(send(part).headers.get(Http.ETAG, ""))));
        }
        Request complete = request(visitor, "POST", query, upload).withBody(partsIn(sent));
        complete.headers().set(Http.IF_NONE_MATCH, sent.headers().get(Http.IF_NONE_MATCH));
        var _ = send(complete);
        return Response.text(201, "Stored.");
    }

    Response abort(ApiClient visitor, Query query) throws IOException {
        var _ = send(request(visitor, "DELETE", query, Query.NONE.with("uploadId", query.get("upload"))));
        return Response.of(204);
    }

    private static byte[] partsIn(Request sent) throws IOException {
        List<String> etags = Json.read(sent.body().readAll(MAX_BYTES)).stream()
                .flatMap(JsonNode::valueStream)
                .map(etag -> etag.asText().replaceAll("\\P{XDigit}", ""))
                .toList();
        return Text.encode(IntStream.range(0, etags.size())
                .mapToObj(i -> "<Part><PartNumber>" + (i + 1) + "</PartNumber><ETag>" + etags.get(i) + "</ETag></Part>")
                .collect(Collectors.joining("", "<CompleteMultipartUpload>", "</CompleteMultipartUpload>")));
    }

    private static Request request(ApiClient visitor, String method, Query object, Query query) {
        return visitor.request(method, "/" + object.get("container", "") + "/" + object.get("object", ""))
                .withQuery(query)
                .with(S3OnBehalf.class, new S3OnBehalf(visitor.token(), object.get("account", "")));
    }

    /** A completion that is slow has its error after a 200. */
    private Answer send(Request request) throws IOException {
        try (Response answer = api.respond(request)) {
            String text = Text.decode(answer.body().readAll(MAX_BYTES));
            Optional<String> error = element(text, "Message");
            if (!answer.isSuccess() || error.isPresent()) {
                throw new HttpError(
                        answer.isSuccess() ? 502 : answer.status(), error.orElse(Statuses.line(answer.status())));
            }
            return new Answer(answer.headers(), text);
        }
    }

    private static Optional<String> element(String xml, String name) {
        return Pattern.compile("<" + name + ">([^<]*)")
                .matcher(xml)
                .results()
                .map(found -> found.group(1))
                .findFirst();
    }
}
