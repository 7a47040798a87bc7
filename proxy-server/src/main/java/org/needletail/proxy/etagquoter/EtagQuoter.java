package org.needletail.proxy.etagquoter;

import java.io.IOException;
import java.util.Map;
import org.needletail.common.Text;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code etag_quoter}: quotes objects' ETags where the container says so, or else the account, or else the conf. */
public final class EtagQuoter implements Handler {
    private static final Switch ACCOUNT = Switch.of("Account");
    private static final Switch CONTAINER = Switch.of("Container");

    private final FilterContext context;
    private final boolean byDefault;

    /** The names of one setting: as a client sets it, as a client removes it, and as it is stored. */
    private record Switch(String shown, String removal, String stored) {
        static Switch of(String kind) {
            String name = "-Rfc-Compliant-Etags";
            return new Switch("X-" + kind + name, "X-Remove-" + kind + name, "X-" + kind + "-Sysmeta" + name);
        }
    }

    public EtagQuoter(FilterContext context) {
        this.context = context;
        byDefault = context.conf().bool("enable_by_default", false);
        context.capabilities().announce("etag_quoter", Map.of("enable_by_default", byDefault));
    }

    @Override
    public Response handle(Request request) throws IOException {
        ApiPath path = context.apiPath(request).orElse(null);
        if (path != null && !path.isObject()) {
            return translate(request, path.isAccount() ? ACCOUNT : CONTAINER);
        }
        Response response = context.next().handle(request);
        String etag = response.headers().get(Http.ETAG);
        return path != null && etag != null && !etag.startsWith("W/\"") && isWanted(path)
                ? response.header(Http.ETAG, Http.quoteEtag(etag))
                : response;
    }

    private Response translate(Request request, Switch names) throws IOException {
        Headers headers = request.headers();
        String sent = headers.get(names.removal, "").isEmpty() ? headers.get(names.shown) : "";
        if (sent != null) {
            headers.set(names.stored, sent.isEmpty() ? "" : Text.isTrue(sent) ? "True" : "False");
        }
        Response response = context.next().handle(request);
        return response.header(names.shown, response.headers().remove(names.stored));
    }

    private boolean isWanted(ApiPath path) {
        String choice = context.infoCache().get(path.key()).metadata().get(CONTAINER.stored);
        if (choice == null) {
            choice = context.infoCache().account(path.account()).metadata().get(ACCOUNT.stored);
        }
        return choice == null ? byDefault : Text.isTrue(choice);
    }
}
