package org.needletail.proxy.endpoints;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Placement;
import org.needletail.cluster.layer.InfoLookup;
import org.needletail.cluster.wire.Target;
import org.needletail.common.Json;
import org.needletail.common.Urls;
import org.needletail.common.conf.Policy;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Failures;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code list_endpoints}: answers {@code GET /endpoints/[v1/|v2/]ACCOUNT[/CONTAINER[/OBJECT]]}, to anyone. */
public final class ListEndpoints implements Handler {
    private static final Pattern KNOWN_VERSION = Pattern.compile("v?([12])(?:\\.0)?");

    private final FilterContext context;
    private final Cluster cluster;
    private final String root;

    public ListEndpoints(FilterContext context) {
        this.context = context;
        cluster = context.environment().cluster();
        String setting = context.conf().text("list_endpoints_path", "/endpoints/");
        root = setting.endsWith("/") ? setting : setting + "/";
        context.capabilities().claimPath(root);
        context.capabilities().announce("list_endpoints", Map.of());
    }

    @Override
    public Response handle(Request request) throws IOException {
        if (!request.path().startsWith(root)) {
            return context.next().handle(request);
        }
        if (!request.is("GET")) {
            return Response.of(405).header(Http.ALLOW, "GET");
        }
        ApiPath path = parse(request.path().substring(root.length()));
        Map<String, String> headers = Map.of();
        Placement placement;
        if (path.isObject()) {
            Policy policy = policyOf(path);
            headers = Map.of(Backend.POLICY_INDEX, Integer.toString(policy.index()));
            placement = cluster.placeObject(policy, path.objectName());
        } else {
            placement = path.isAccount()
                    ? cluster.placeAccount(path.account())
                    : cluster.placeContainer(path.account(), path.containerName());
        }
        List<String> urls = urls(placement);
        return Response.of(
                200,
                "application/json",
                Json.write(
                        path.version().equals("1")
                                ? urls
                                : new TreeMap<>(Map.of("endpoints", urls, "headers", headers))));
    }

    /** The version in the result is that of the answer: 1 or 2. */
    private static ApiPath parse(String route) {
        String first = route.split("/", 2)[0];
        Matcher version = KNOWN_VERSION.matcher(first);
        boolean versioned = version.matches();
        if (!versioned && first.startsWith("v") && !first.contains("_")) {
            throw HttpError.html(400, "Unsupported version '" + first + "'");
        }
        return ApiPath.parse(versioned ? "/" + version.group(1) + route.substring(first.length()) : "/1/" + route)
                .orElseThrow(() -> HttpError.html(400, "No account specified"));
    }

    /** A container that does not exist counts as one of policy 0, as in Swift. */
    private Policy policyOf(ApiPath path) {
        InfoLookup container = context.infoCache().get(path.key());
        int index = container.isAbsent() ? 0 : Failures.require(container).policy();
        return cluster.conf().policies().byIndex(index).orElseThrow(() -> new HttpError(503));
    }

    private static List<String> urls(Placement placement) {
        return placement.primaries().stream()
                .map(device -> "http://" + Target.of(device, placement.partition()) + "/" + placement.partition()
                        + Urls.quote(placement.path()))
                .toList();
    }
}
