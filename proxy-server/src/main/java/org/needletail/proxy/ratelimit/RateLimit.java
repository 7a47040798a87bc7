package org.needletail.proxy.ratelimit;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.needletail.common.conf.Section;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** {@code ratelimit}: makes a request wait for its turn, or answers 498 if that is too far off. */
public final class RateLimit implements Handler {
    private static final Logger LOG = LoggerFactory.getLogger(RateLimit.class);
    private static final String ACCOUNT_SETTING = "X-Account-Sysmeta-Global-Write-Ratelimit";
    private static final Set<String> WRITES = Set.of("PUT", "POST", "DELETE", "COPY");

    private final FilterContext context;
    private final double containersPerSecond;
    private final RateCurve objectWrites;
    private final RateCurve listings;
    private final List<String> exempt;
    private final List<String> barred;
    private final Duration logAbove;
    private final KeyedRateLimiter turns;

    /** A pipeline may name this filter twice, so as to count sub-requests too. */
    private record Counted(String method, String path) {}

    public RateLimit(FilterContext context) {
        this.context = context;
        Section conf = context.conf();
        containersPerSecond = conf.decimal("account_ratelimit", 0);
        objectWrites = new RateCurve(conf, "container_ratelimit_");
        listings = new RateCurve(conf, "container_listing_ratelimit_");
        exempt = conf.list("account_whitelist", "");
        barred = conf.list("account_blacklist", "");
        logAbove = conf.seconds("log_sleep_time_seconds", 0);
        Duration maxWait = conf.seconds("max_sleep_time_seconds", 60);
        turns = new KeyedRateLimiter(maxWait, conf.seconds("rate_buffer_seconds", 5));
        context.capabilities()
                .announce(
                        "ratelimit",
                        Map.of(
                                "account_ratelimit",
                                containersPerSecond,
                                "max_sleep_time_seconds",
                                maxWait.toMillis() / 1000.0,
                                "container_ratelimits",
                                objectWrites.describe(),
                                "container_listing_ratelimits",
                                listings.describe()));
    }

    @Override
    public Response handle(Request request) throws IOException {
        var counted = new Counted(request.method(), request.path());
        Optional<ApiPath> path = context.apiPath(request);
        if (path.isPresent() && !request.attribute(Counted.class).equals(Optional.of(counted))) {
            limit(request, path.get());
        }
        return context.next().handle(request.with(Counted.class, counted));
    }

    private void limit(Request request, ApiPath path) throws InterruptedIOException {
        String account = path.account();
        String own = context.infoCache().account(account).metadata().get(ACCOUNT_SETTING, "");
        if (exempt.contains(account) || own.equals("WHITELIST")) {
            return;
        }
        if (barred.contains(account) || own.equals("BLACKLIST")) {
            throw HttpError.html(497, "Your account has been blacklisted");
        }
        boolean write = WRITES.contains(request.method());
        if (path.isContainer() && (request.is("PUT") || request.is("DELETE"))) {
            awaitTurn(request, "containers/" + account, containersPerSecond);
        } else if (path.isContainer() && request.is("GET")) {
            awaitTurn(request, "listings/" + account + "/" + path.container(), rate(listings, path));
        } else if (path.isObject() && write) {
            awaitTurn(request, "objects/" + account + "/" + path.container(), rate(objectWrites, path));
        }
        if (write && !own.isEmpty() && own.matches("\\d++(\\.\\d*+)?")) {
            awaitTurn(request, "writes/" + account, Double.parseDouble(own));
        }
    }

    private double rate(RateCurve curve, ApiPath path) {
        return curve.isEmpty()
                ? 0
                : curve.at(context.infoCache()
                        .get(path.key())
                        .metadata()
                        .number("X-Container-Object-Count")
                        .orElse(0));
    }

    private void awaitTurn(Request request, String key, double perSecond) throws InterruptedIOException {
        if (perSecond <= 0) {
            return;
        }
        Duration wait = turns.take(key, perSecond, context.environment().clock().instant())
                .orElseThrow(() -> HttpError.html(498, "Slow down"));
        if (logAbove.isPositive() && wait.compareTo(logAbove) > 0) {
            LOG.warn("{} is rate-limited for {} ms", request, wait.toMillis());
        }
        try {
            Thread.sleep(wait);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }
}
