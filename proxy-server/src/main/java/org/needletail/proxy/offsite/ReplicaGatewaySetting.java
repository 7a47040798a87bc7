package org.needletail.proxy.offsite;

import java.io.IOException;
import java.util.Map;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Text;
import org.needletail.gateway.client.GatewayReader;
import org.needletail.gateway.site.OffsiteRegistry;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code replica_gateway}: lets a container's owner, and nobody else, set and see where it is copied to. */
public final class ReplicaGatewaySetting implements Handler {
    private static final String HEADER = "X-Container-Replica-Gateway";
    private static final String REMOVAL = "X-Remove-Container-Replica-Gateway";

    private final FilterContext context;
    private final OffsiteRegistry registry;

    public ReplicaGatewaySetting(FilterContext context) {
        this.context = context;
        registry = new OffsiteRegistry(context.environment(), context.layers().containers());
        context.capabilities().announce("replica_gateway", Map.of());
    }

    @Override
    public Response handle(Request request) throws IOException {
        ApiPath path = context.apiPath(request).filter(ApiPath::isContainer).orElse(null);
        if (path == null) {
            return context.next().handle(request);
        }
        if (request.is("PUT") || request.is("POST")) {
            store(request, path);
        }
        Response response = context.next().handle(request);
        String gateway = response.headers().get(OffsiteRegistry.SETTING);
        return gateway != null && Authorizer.check(request, path).isOwner()
                ? response.header(HEADER, gateway)
                : response;
    }

    private void store(Request request, ApiPath path) throws IOException {
        Headers headers = request.headers();
        if (!headers.has(HEADER) && !headers.has(REMOVAL)) {
            return;
        }
        if (!Authorizer.check(request, path).isOwner()) {
            throw new HttpError(403, "Only the account's owner may set " + HEADER + ".");
        }
        String gateway = headers.get(HEADER, "");
        if (!gateway.isEmpty()) {
            if (!GatewayReader.isGatewayName(gateway)) {
                throw new HttpError(
                        400, HEADER + " takes a gateway's name: up to 64 letters, digits, '.', '_' and '-'.");
            }
            register(path);
        }
        headers.set(OffsiteRegistry.SETTING, gateway);
    }

    /** Before the setting is stored, so that no container has it unknown to the daemon. */
    private void register(ApiPath path) throws IOException {
        boolean refusedByTheCore = !Text.isUtf8(path.path())
                || path.path().indexOf('\0') >= 0
                || Text.byteLength(path.containerName()) > context.constraints().maxContainerNameLength();
        if (refusedByTheCore) {
            return;
        }
        try {
            registry.add(path.key());
        } catch (StoreException e) {
            throw new HttpError(503, "Too few container servers could note " + HEADER + "; try again.");
        }
    }
}
