package org.needletail.proxy.copy;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.RequestChecks;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.proxy.segments.BrokenSegmentException;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/** {@code copy}: serves COPY, and PUT with {@code X-Copy-From}, as a GET that streams into a PUT. */
public final class ServerSideCopy implements Handler {
    private final FilterContext context;

    public ServerSideCopy(FilterContext context) {
        this.context = context;
    }

    @Override
    public Response handle(Request request) throws IOException {
        ApiPath path = context.apiPath(request).filter(ApiPath::isObject).orElse(null);
        if (path == null) {
            return context.next().handle(request);
        }
        if (request.is("COPY")) {
            if (request.headers().get(CopyHeaders.DESTINATION, "").isEmpty()) {
                throw HttpError.html(412, "Destination header required");
            }
            return copy(request, path, named(request, CopyHeaders.DESTINATION, path));
        }
        if (request.is("PUT") && !request.headers().get(CopyHeaders.SOURCE, "").isEmpty()) {
            RequestChecks.requireNoBody(request, "Copy");
            request.headers()
                    .removeIf(name -> name.startsWith(CopyHeaders.SOURCE)
                            && "".equals(request.headers().get(name)));
            return copy(request, named(request, CopyHeaders.SOURCE, path), path);
        }
        Response response = context.next().handle(request);
        if (request.is("OPTIONS") && response.isSuccess()) {
            for (String name : List.of(Http.ALLOW, "Access-Control-Allow-Methods")) {
                String methods = response.headers().get(name);
                response.header(name, methods == null || methods.contains("COPY") ? methods : methods + ", COPY");
            }
        }
        return response;
    }

    private static ApiPath named(Request request, String header, ApiPath path) {
        return RequestChecks.objectIn(request, header, RequestChecks.accountIn(request, header + "-Account", path));
    }

    private Response copy(Request request, ApiPath from, ApiPath to) throws IOException {
        boolean manifestOnly = "get".equals(request.query().get("multipart-manifest"));
        Headers asked = CopyHeaders.asked(request.headers());
        Response source = context.next()
                .handle(Subrequests.of(request, "GET", from)
                        .withQuery(manifestOnly ? request.query().with("format", "raw") : request.query())
                        .withHeaders(CopyHeaders.forGet(asked)));
        if (!source.isSuccess()) {
            return source;
        }
        try (source) {
            if (source.headers().number(Http.CONTENT_LENGTH).orElse(Long.MAX_VALUE)
                    > context.constraints().maxFileSize()) {
                return Response.of(413);
            }
            Headers put = CopyHeaders.forPut(asked, source, manifestOnly);
            Headers receipt = CopyHeaders.receipt(from, source.headers(), put);
            Query query = request.query().with("version-id", null);
            if (manifestOnly) {
                query = query.with("multipart-manifest", SloHeaders.isManifest(source.headers()) ? "put" : null);
            }
            Response response = context.next()
                    .handle(Subrequests.of(request, "PUT", to)
                            .withQuery(query)
                            .withHeaders(put)
                            .withBody(new SourceBody(source.body())));
            if (response.isSuccess()) {
                response.headers().setAll(receipt);
            }
            return response;
        }
    }

    /** Makes a source that fails in mid-body end the PUT with an answer that says so. */
    private record SourceBody(Body source) implements Body {
        @Override
        public @Nullable ByteBuf read() {
            try {
                return source.read();
            } catch (IOException e) {
                int status = e instanceof BrokenSegmentException broken
                        ? broken.refusal().status()
                        : 503;
                throw new HttpError(
                        status, "Nothing was copied, as the source could not be read to its end: " + e.getMessage());
            }
        }

        @Override
        public void close() {
            source.close();
        }
    }
}
