package org.needletail.proxy.ratelimit;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.needletail.node.daemon.RateLimiter;

/** A rate limiter for each key. The rate may differ from request to request. */
final class KeyedRateLimiter {
    private static final int MAX_KEYS = 100_000;

    private final LoadingCache<String, RateLimiter> limiters;
    private final long maxWaitNanos;

    KeyedRateLimiter(Duration maxWait, Duration maxCredit) {
        maxWaitNanos = TimeUnit.NANOSECONDS.convert(maxWait);
        limiters = Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumSize(MAX_KEYS)
                .build(_ -> new RateLimiter(1, maxCredit));
    }

    /** Takes the next turn and tells how long it is until then; or takes none, if that would be too long. */
    Optional<Duration> take(String key, double perSecond, Instant now) {
        return limiters
                .get(key)
                .reserve(1 / perSecond, Instant.EPOCH.until(now, ChronoUnit.NANOS), maxWaitNanos)
                .stream()
                .mapToObj(Duration::ofNanos)
                .findFirst();
    }
}
