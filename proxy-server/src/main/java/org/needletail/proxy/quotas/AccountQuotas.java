package org.needletail.proxy.quotas;

import com.github.benmanes.caffeine.cache.Cache;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.needletail.cluster.layer.InfoLookup;
import org.needletail.common.Metadata;
import org.needletail.common.conf.Policy;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code account_quotas}: holds uploads to the limits that a reseller has set. It does not bind resellers. */
public final class AccountQuotas implements Handler {
    /** An account's totals show an upload within this time: containers report in seconds, and the totals are cached for five. */
    private static final Duration TOTALS_LAG = Duration.ofSeconds(15);

    private final FilterContext context;
    private final List<AccountLimit> limits;
    private final Cache<String, PendingUsage> tallies = PendingUsage.newCache();

    public AccountQuotas(FilterContext context) {
        this.context = context;
        limits = AccountLimit.all(
                context.environment().cluster().conf().policies().all());
        context.capabilities().announce("account_quotas", Map.of());
    }

    @Override
    public Response handle(Request request) throws IOException {
        ApiPath path = context.apiPath(request).orElse(null);
        if (path != null && path.isAccount()) {
            return account(request);
        }
        if (path != null && path.isObject() && request.is("PUT") && !isReseller(request)) {
            InfoLookup known = context.infoCache().account(path.account());
            if (known.isUnknown()) {
                Authorizer.check(request, path);
                throw new HttpError(503, "Too few of the account's servers answered to tell its quotas.");
            }
            Metadata account = known.metadata();
            return new MeteredUpload(request, path, charges(account, path, true), charges(account, path, false))
                    .send(context.next());
        }
        return context.next().handle(request);
    }

    /** The limit on all its bytes, from an account's metadata. */
    public static Optional<Long> limitOfBytes(Metadata account) {
        return AccountLimit.all(List.of()).getFirst().in(account).map(Quota::limit);
    }

    /** What sets that limit, or if it is empty removes it. */
    public static Metadata settingOfBytes(String limit) {
        return new Metadata()
                .set(AccountLimit.all(List.of()).getFirst().stored(), limit)
                .set(AccountLimit.PLAIN, "");
    }

    private Response account(Request request) throws IOException {
        if (!request.isRead()) {
            request.headers().forEach(this::refuseUnknownLimit);
        }
        for (AccountLimit limit : limits) {
            if (!request.isRead() && limit.isSetBy(request)) {
                if (!isReseller(request)) {
                    throw new HttpError(403);
                }
                limit.store(request);
            }
        }
        Response response = context.next().handle(request);
        limits.forEach(
                limit -> response.header(limit.header(), response.headers().get(limit.stored())));
        return response;
    }

    private void refuseUnknownLimit(String header, String value) {
        if (header.startsWith(AccountLimit.PREFIX)
                && !value.isEmpty()
                && limits.stream().noneMatch(limit -> limit.header().equalsIgnoreCase(header))) {
            throw new HttpError(
                    400,
                    "A quota is X-Account-Quota-Bytes or -Count, with or without -Policy-NAME; /info lists the policies.");
        }
    }

    private static boolean isReseller(Request request) {
        return request.attribute(Authorizer.class)
                .filter(Authorizer::isReseller)
                .isPresent();
    }

    private List<Charge> charges(Metadata account, ApiPath path, boolean ofBytes) {
        List<Charge> charges = new ArrayList<>();
        for (AccountLimit limit : limits) {
            if (limit.ofBytes() == ofBytes) {
                limit.in(account)
                        .filter(_ -> covers(limit, path))
                        .ifPresent(quota -> charges.add(new Charge(
                                tallies.get(
                                        limit.stored() + " " + path.account(),
                                        _ -> new PendingUsage(
                                                context.environment().clock(), TOTALS_LAG)),
                                quota,
                                () -> limit.in(context.infoCache()
                                        .account(path.account())
                                        .metadata()))));
            }
        }
        return charges;
    }

    private boolean covers(AccountLimit limit, ApiPath path) {
        Policy policy = limit.policy();
        return policy == null
                || Optional.ofNullable(context.infoCache().get(path.key()).info())
                        .filter(container -> container.policy() == policy.index())
                        .isPresent();
    }
}
