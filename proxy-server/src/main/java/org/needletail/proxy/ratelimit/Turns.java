package org.needletail.proxy.ratelimit;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/** Gives the requests under one key evenly spaced turns. */
final class Turns {
    private static final int MAX_KEYS = 100_000;

    private final Cache<String, Line> lines =
            Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_KEYS).build();
    private final Duration maxWait;
    private final Duration maxCredit;

    private static final class Line {
        Instant nextTurn = Instant.EPOCH;
    }

    /** Turns that nobody took can be caught up on, unless the oldest is more than {@code maxCredit} ago. */
    Turns(Duration maxWait, Duration maxCredit) {
        this.maxWait = maxWait;
        this.maxCredit = maxCredit;
    }

    /** Takes the next turn and tells how long it is until then; or takes none, if that would be too long. */
    Optional<Duration> take(String key, double perSecond, Instant now) {
        Line line = lines.get(key, _ -> new Line());
        synchronized (line) {
            Instant turn = line.nextTurn.isBefore(now.minus(maxCredit)) ? now : line.nextTurn;
            if (turn.isAfter(now.plus(maxWait))) {
                return Optional.empty();
            }
            line.nextTurn = turn.plusNanos((long) (1e9 / perSecond));
            return Optional.of(turn.isAfter(now) ? Duration.between(now, turn) : Duration.ZERO);
        }
    }
}
