package org.needletail.proxy.tempauth;

import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeoutException;
import org.needletail.transport.Conversation;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Checks a name and a key. A right key is never made to wait for others' failures, and all failures take alike. */
final class Authenticator {
    /** How a failure is held back. A test has its own. */
    interface Pause {
        void until(long startNanos, Duration length) throws InterruptedException;
    }

    static final Pause SLEEP = (start, length) -> Thread.sleep(length.minusNanos(System.nanoTime() - start));

    private final Map<String, User> users;
    private final KeyCheck keys = new KeyCheck();
    private final LoginDelay delay;
    private final Pause pause;

    Authenticator(Map<String, User> users, InstantSource clock, Pause pause) {
        this.users = users;
        this.pause = pause;
        int mostIterations = users.values().stream()
                .flatMap(user -> HashedKey.parse(user.key()).stream())
                .mapToInt(HashedKey::iterations)
                .max()
                .orElse(1);
        delay = new LoginDelay(Duration.ofSeconds(Math.ceilDiv(mostIterations, HashedKey.ITERATIONS)), clock);
    }

    /** Empty if the name or the key is wrong. Answers 503 in its place while too many are. */
    Optional<User> authenticate(Request request, String id, String key) throws InterruptedIOException {
        long start = System.nanoTime();
        User user = users.get(id);
        if (user != null && keys.knows(user, key)) {
            return Optional.of(user);
        }
        LoginDelay.Turn turn = delay.take();
        Optional<Conversation> connection = request.attribute(Conversation.class);
        String client = connection.map(open -> open.client().getHostString()).orElse("");
        connection.ifPresent(Conversation::setAside);
        try {
            boolean unsure = turn.crowded();
            try {
                if (user != null && keys.accepts(user, key, client, turn.checkBy())) {
                    return Optional.of(user);
                }
            } catch (TimeoutException unchecked) {
                unsure = true;
            }
            pause.until(start, turn.answerAt());
            if (unsure) {
                throw new HttpError(Response.text(503, "Too many failed logins at once; try again.")
                        .header("Retry-After", "1"));
            }
            return Optional.empty();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }
}
