package org.needletail.proxy.tempauth;

import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;

/**
 * Says when a login is to be answered if it fails. Failures take turns, each longer than a hash, and whether or not one
 * is computed: so their time tells nothing of who exists, however many come at once.
 */
final class LoginDelay {
    private static final int MAX_TURNS = 10;

    private final Duration turn;
    private final InstantSource clock;
    private Instant lastEnd = Instant.MIN;

    /**
     * One login's turn, counted from its arrival.
     *
     * @param checkBy the latest that its hash may start
     * @param crowded whether the turns have run out, so that the key may go unchecked
     */
    record Turn(Duration checkBy, Duration answerAt, boolean crowded) {}

    LoginDelay(Duration turn, InstantSource clock) {
        this.turn = turn;
        this.clock = clock;
    }

    synchronized Turn take() {
        Instant now = clock.instant();
        Duration longest = turn.multipliedBy(MAX_TURNS);
        Duration wait = lastEnd.isAfter(now) ? Duration.between(now, lastEnd).plus(turn) : turn;
        boolean crowded = wait.compareTo(longest) > 0;
        Duration answerAt = crowded ? longest : wait;
        lastEnd = now.plus(answerAt);
        return new Turn(longest.minus(turn), answerAt, crowded);
    }
}
