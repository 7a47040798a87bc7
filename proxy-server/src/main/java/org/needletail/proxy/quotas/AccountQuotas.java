package org.needletail.proxy.quotas;

import java.io.IOException;
import java.util.Map;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code account_quotas}: holds uploads to the limit that a reseller has set. It does not bind resellers. */
public final class AccountQuotas implements Handler {
    private static final Quota BYTES = new Quota("bytes", "X-Account-Meta-Quota-Bytes", "X-Account-Bytes-Used");

    private final FilterContext context;

    public AccountQuotas(FilterContext context) {
        this.context = context;
        context.capabilities().announce("account_quotas", Map.of());
    }

    @Override
    public Response handle(Request request) throws IOException {
        if (!request.isRead()) {
            context.apiPath(request).ifPresent(path -> check(request, path));
        }
        return context.next().handle(request);
    }

    private void check(Request request, ApiPath path) {
        boolean reseller = request.attribute(Authorizer.class)
                .filter(Authorizer::isReseller)
                .isPresent();
        if (path.isAccount()
                && (request.headers().has(BYTES.limitHeader())
                        || request.headers().has("X-Remove-Account-Meta-Quota-Bytes"))) {
            if (!reseller) {
                throw new HttpError(403);
            }
            BYTES.checkSetting(request);
        } else if (path.isObject() && request.is("PUT") && !reseller) {
            BYTES.checkRoom(
                    context.facts().account(path.account()),
                    request.contentLength().orElse(0),
                    request,
                    path);
        }
    }
}
