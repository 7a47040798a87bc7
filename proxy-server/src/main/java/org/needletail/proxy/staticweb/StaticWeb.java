package org.needletail.proxy.staticweb;

import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.cluster.layer.InfoLookup;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.Origin;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code staticweb}: serves a container as a web site to readers without a token, and to those who ask for web mode. */
public final class StaticWeb implements Handler {
    private static final Pattern URL_BASE = Pattern.compile("(?:(\\w++):)?(?://([^/]*+))?.*");

    private final FilterContext context;
    private final String scheme;
    private final String host;

    public StaticWeb(FilterContext context) {
        this.context = context;
        Matcher base = URL_BASE.matcher(context.conf().text("url_base", ""));
        if (!base.matches()) {
            throw context.conf().problem("url_base", "is not one URL; write one such as https://www.example.com");
        }
        scheme = Objects.toString(base.group(1), "");
        host = Objects.toString(base.group(2), "");
        context.capabilities().announce("staticweb", Map.of());
    }

    @Override
    public Response handle(Request request) throws IOException {
        boolean webMode = request.headers().isTrue("X-Web-Mode");
        Optional<ApiPath> path = request.attribute(Authorizer.class)
                .filter(caller -> request.isRead() && (webMode || caller.isAnonymous()))
                .flatMap(_ -> context.apiPath(request))
                .filter(found -> !found.isAccount());
        if (path.isEmpty()) {
            return context.next().handle(request);
        }
        InfoLookup container = context.infoCache().get(path.get().key());
        if (container.isUnknown()) {
            Authorizer.check(request, path.get());
            throw new HttpError(503);
        }
        var visit = new WebRequest(
                context.next(), request, path.get(), new WebSettings(container.metadata()), origin(request));
        return path.get().isObject() ? visit.object() : visit.root(webMode);
    }

    private String origin(Request request) {
        String[] reached = Origin.of(request).split("://", 2);
        return (scheme.isEmpty() ? reached[0] : scheme) + "://" + (host.isEmpty() ? reached[1] : host);
    }
}
