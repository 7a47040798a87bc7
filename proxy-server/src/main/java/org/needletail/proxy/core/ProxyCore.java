package org.needletail.proxy.core;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.common.Text;
import org.needletail.common.TimestampSource;
import org.needletail.common.conf.Constraints;
import org.needletail.common.conf.Section;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.node.server.Backend;
import org.needletail.proxy.acl.AccountAcl;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.Capabilities;
import org.needletail.proxy.pipeline.Failures;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Checks a request's path and its right to be served, and hands it to the controller for what it names. */
public final class ProxyCore implements Handler {
    private static final String OWNER_HEADERS =
            "x-container-read, x-container-write, x-container-sync-key, x-container-sync-to, "
                    + "x-account-meta-temp-url-key, x-account-meta-temp-url-key-2, x-container-meta-temp-url-key, x-container-meta-temp-url-key-2";
    private static final List<String> ALL_METHODS = List.of("HEAD", "GET", "PUT", "POST", "DELETE", "OPTIONS");
    private static final List<String> UNMANAGED_METHODS = List.of("HEAD", "GET", "POST", "OPTIONS");

    private final Constraints limits;
    private final Set<String> ownerHeaders;
    private final boolean accountManagement;
    private final Cors cors;
    private final InfoController info;
    private final AccountController accounts;
    private final ContainerController containers;
    private final ObjectController objects;

    public ProxyCore(
            Environment environment, Section conf, Layers layers, InfoCache infoCache, Capabilities capabilities) {
        Cluster cluster = environment.cluster();
        var timestamps = new TimestampSource(environment.clock());
        boolean autocreate = conf.bool("account_autocreate", false);
        var listings = new ListingRequests(layers.containers(), infoCache, timestamps);
        limits = cluster.conf().constraints();
        limits.validApiVersions().forEach(capabilities::claimPath);
        capabilities.claimPath("/info");
        ownerHeaders = Stream.concat(
                        conf.list("swift_owner_headers", OWNER_HEADERS).stream(), Stream.of(AccountAcl.HEADER))
                .map(Headers::canonical)
                .collect(Collectors.toUnmodifiableSet());
        accountManagement = conf.bool("allow_account_management", false);
        cors = new Cors(conf, infoCache);
        info = new InfoController(conf, environment, capabilities, accountManagement, autocreate);
        accounts = new AccountController(limits, listings, autocreate);
        containers = new ContainerController(cluster, conf, listings, accounts);
        objects = new ObjectController(cluster.conf(), conf, layers.forClients(), infoCache, timestamps);
    }

    @Override
    public Response handle(Request request) throws IOException {
        if (request.path().equals("/info")) {
            return info.handle(request);
        }
        ApiPath path = parse(request);
        List<String> allowed = path.isAccount() && !accountManagement ? UNMANAGED_METHODS : ALL_METHODS;
        if (!allowed.contains(request.method())) {
            return Response.of(405).header(Http.ALLOW, String.join(", ", allowed));
        }
        if (request.is("OPTIONS")) {
            Authorizer.check(request, path);
            return Cors.applies(request, path)
                    ? cors.preflight(request, path, allowed)
                    : Response.of(200).header(Http.ALLOW, String.join(", ", allowed));
        }
        return Cors.applies(request, path)
                ? cors.serve(request, path, Failures.answering(same -> serve(same, path)))
                : serve(request, path);
    }

    private Response serve(Request request, ApiPath path) throws IOException {
        boolean owner = Authorizer.check(request, path).isOwner();
        if (path.isObject()) {
            return objects.handle(request, path);
        }
        if (!owner) {
            request.headers().removeIf(name -> ownerHeaders.contains(name.replace("X-Remove-", "X-")));
        }
        Response response = path.isAccount() ? accounts.handle(request, path) : containers.handle(request, path);
        response.headers().removeIf(name -> !owner && ownerHeaders.contains(name));
        return response;
    }

    private ApiPath parse(Request request) {
        String path = request.path();
        if (!Text.isUtf8(path)
                || (path.indexOf('\0') >= 0 && !request.headers().isTrue(Backend.ALLOW_RESERVED_NAMES))) {
            throw HttpError.html(412, "Invalid UTF8 or contains NULL");
        }
        ApiPath parsed = ApiPath.parse(path)
                .orElseThrow(() -> path.matches("/[^/]+(/.*)?") ? HttpError.html(412, "Bad URL") : new HttpError(404));
        if (!limits.validApiVersions().contains(parsed.version())) {
            throw new HttpError(
                    400,
                    "Unknown API version; paths start with /"
                            + limits.validApiVersions().getFirst() + "/");
        }
        return parsed;
    }
}
