package org.needletail.proxy.core;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.common.conf.Section;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Lets the scripts of other origins use a container and its objects, as far as its metadata or the proxy's conf says. */
final class Cors {
    static final String ORIGIN = "Origin";
    static final String ALLOW_ORIGIN = "Access-Control-Allow-Origin";
    static final String EXPOSE_HEADERS = "Access-Control-Expose-Headers";

    private static final String MAX_AGE = "Access-Control-Max-Age";
    private static final String REQUEST_HEADERS = "Access-Control-Request-Headers";
    private static final String META = "X-Container-Meta-";
    private static final List<String> ALWAYS_EXPOSED = List.of(
            "cache-control",
            "content-language",
            "content-type",
            "expires",
            "last-modified",
            "pragma",
            "etag",
            "x-timestamp",
            "x-trans-id",
            "x-openstack-request-id");

    private final InfoCache infoCache;
    private final List<String> allowedEverywhere;
    private final List<String> exposedEverywhere;
    private final boolean strict;

    Cors(Section conf, InfoCache infoCache) {
        this.infoCache = infoCache;
        allowedEverywhere = conf.list("cors_allow_origin", "");
        exposedEverywhere = conf.list("cors_expose_headers", "");
        strict = isStrict(conf);
    }

    static boolean isStrict(Section conf) {
        return conf.bool("strict_cors_mode", true);
    }

    static boolean applies(Request request, ApiPath path) {
        return !path.isAccount() && !request.headers().get(ORIGIN, "").isEmpty();
    }

    /** Answers a browser's question before the request proper. */
    Response preflight(Request request, ApiPath path, List<String> methods) {
        Metadata container = infoCache.get(path.key()).metadata();
        String origin = request.headers().get(ORIGIN, "");
        String allow = String.join(", ", methods);
        if (!allows(container, origin)
                || !methods.contains(request.headers().get("Access-Control-Request-Method", ""))) {
            throw Authorizer.unauthorized(path.account(), Response.of(401).header(Http.ALLOW, allow));
        }
        Response response = Response.of(200)
                .header(Http.CONTENT_TYPE, null)
                .header(Http.ALLOW, allow)
                .header("Access-Control-Allow-Methods", allow)
                .header(MAX_AGE, container.get(META + MAX_AGE));
        admit(response.headers(), container, origin);
        List<String> asked = Text.splitCommas(request.headers().get(REQUEST_HEADERS, ""));
        if (!asked.isEmpty()) {
            Http.vary(
                    response.headers()
                            .set("Access-Control-Allow-Headers", String.join(", ", new LinkedHashSet<>(asked))),
                    REQUEST_HEADERS);
        }
        return response;
    }

    /** Serves the request, and tells the browser what the script may see of the answer, refusals included. */
    Response serve(Request request, ApiPath path, Handler handler) {
        Metadata container = infoCache.get(path.toVisibleContainer().key()).metadata();
        String origin = request.headers().get(ORIGIN, "");
        Response response = handler.respond(request);
        Headers headers = response.headers();
        if (!strict || allows(container, origin)) {
            // An object may have been stored with these headers.
            if (!headers.has(EXPOSE_HEADERS)) {
                headers.set(EXPOSE_HEADERS, exposed(headers, container));
            }
            if (!headers.has(ALLOW_ORIGIN)) {
                admit(headers, container, origin);
            }
        }
        return response;
    }

    private boolean allows(Metadata container, String origin) {
        return Stream.concat(allowedEverywhere.stream(), words(container, ALLOW_ORIGIN))
                .anyMatch(allowed -> allowed.equals("*") || allowed.equals(origin));
    }

    private String exposed(Headers response, Metadata container) {
        Stream<String> metadata = response.asMap().keySet().stream()
                .filter(name -> name.startsWith(META) || name.startsWith(MetadataKeys.USER_PREFIX));
        return Stream.of(
                        ALWAYS_EXPOSED.stream(), exposedEverywhere.stream(), metadata, words(container, EXPOSE_HEADERS))
                .flatMap(names -> names.map(Text::lowerAscii))
                .distinct()
                .collect(Collectors.joining(", "));
    }

    private static void admit(Headers response, Metadata container, String origin) {
        if (container.get(META + ALLOW_ORIGIN, "").strip().equals("*")) {
            response.set(ALLOW_ORIGIN, "*");
        } else {
            Http.vary(response.set(ALLOW_ORIGIN, origin), ORIGIN);
        }
    }

    private static Stream<String> words(Metadata container, String setting) {
        return Text.splitWords(container.get(META + setting, "")).stream();
    }
}
