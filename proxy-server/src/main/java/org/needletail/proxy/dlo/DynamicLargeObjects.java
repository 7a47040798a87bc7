package org.needletail.proxy.dlo;

import java.io.IOException;
import java.util.Optional;
import java.util.regex.Pattern;
import org.needletail.common.Urls;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.proxy.segments.DownloadBudget;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code dlo}: serves an object that has {@code X-Object-Manifest} as the objects under that prefix, joined. */
public final class DynamicLargeObjects implements Handler {
    private static final Pattern CONTAINER_AND_PREFIX = Pattern.compile("[^/?&]++/[^/?&][^?&]*+");

    private final FilterContext context;
    private final DownloadBudget allowance;

    public DynamicLargeObjects(FilterContext context) {
        this.context = context;
        allowance = DownloadBudget.of(context, Long.MAX_VALUE);
    }

    @Override
    public Response handle(Request request) throws IOException {
        Optional<ApiPath> path = context.apiPath(request).filter(ApiPath::isObject);
        if (path.isPresent()
                && request.isRead()
                && !"get".equals(request.query().get("multipart-manifest"))) {
            return read(request, path.get());
        }
        String manifest = request.headers().get(MetadataKeys.DYNAMIC_LARGE_OBJECT);
        if (path.isPresent()
                && request.is("PUT")
                && manifest != null
                && !CONTAINER_AND_PREFIX.matcher(manifest).matches()) {
            throw HttpError.html(400, "X-Object-Manifest must be in the format container/prefix");
        }
        return context.next().handle(request);
    }

    private Response read(Request request, ApiPath path) throws IOException {
        request.headers().append(Backend.IGNORE_RANGE_IF, MetadataKeys.DYNAMIC_LARGE_OBJECT);
        Response response = context.next().handle(request);
        String manifest = response.headers().get(MetadataKeys.DYNAMIC_LARGE_OBJECT);
        // A POST can give a static manifest that header too.
        if (manifest == null || SloHeaders.isManifest(response.headers())) {
            return response;
        }
        response.close();
        // A POST can store any value.
        String[] names = Urls.unquote(manifest).split("/", 2);
        if (names.length < 2 || names[0].isEmpty()) {
            throw new HttpError(409, "The object's X-Object-Manifest is not in the format container/prefix");
        }
        return new PrefixDownload(context, request, path.toContainer(names[0]), names[1], allowance)
                .respond(response.headers());
    }
}
