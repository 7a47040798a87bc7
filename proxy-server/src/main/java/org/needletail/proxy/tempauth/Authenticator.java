package org.needletail.proxy.tempauth;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.proxy.pipeline.AuditNote;
import org.needletail.transport.Conversation;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Checks a name and a key. All failures take alike, and hold back only the same client's next try of that name. */
final class Authenticator {
    /** How a failure is held back. A test has its own. */
    interface Pause {
        void until(long startNanos, Duration length) throws InterruptedException;
    }

    static final Pause SLEEP = (start, length) -> Thread.sleep(length.minusNanos(System.nanoTime() - start));

    private static final int MAX_WAIT_SECONDS = 10;
    private static final Duration SIGNATURE_DELAY = Duration.ofSeconds(1);

    private final UserLookup users;
    private final List<String> balancers;
    private final KeyCheck keys = new KeyCheck();
    private final LoginDelay delay;
    private final Pause pause;

    /** By client and name. Without them, a guesser could take a moment's silence for a no, and go on at once. */
    private final Cache<List<String>, Semaphore> attempts =
            Caffeine.newBuilder().executor(Runnable::run).weakValues().build();

    /** {@code balancers} are the addresses whose {@code X-Forwarded-For} is believed. */
    Authenticator(UserLookup users, List<String> balancers, InstantSource clock, Pause pause) {
        this.balancers = balancers;
        this.users = users;
        this.pause = pause;
        int mostIterations = users.inConf().values().stream()
                .flatMap(user -> HashedKey.parse(user.key()).stream())
                .mapToInt(HashedKey::iterations)
                .max()
                .orElse(1);
        delay = new LoginDelay(Duration.ofSeconds(Math.ceilDiv(mostIterations, HashedKey.ITERATIONS)), clock);
    }

    /** Empty if the name or the key is wrong. Answers 503 in its place while too many are. */
    Optional<User> authenticate(Request request, String id, String key) throws InterruptedIOException {
        List<User> named = users.byName(id);
        User user = named.stream()
                .filter(each -> keys.knows(each, key))
                .findAny()
                .orElse(named.isEmpty() ? null : named.getFirst());
        AuditNote note = AuditNote.of(request);
        // A name that is nobody's may be a key in the wrong field, and is not logged.
        note.setEvent("login-failed");
        note.setSender(user == null ? "" : user.id(), "");
        Optional<User> accepted = inTurn(request, id, beforeWaiting -> check(user, key, beforeWaiting));
        accepted.ifPresent(known -> {
            note.setEvent("login");
            note.setSender(known.id(), known.accessKey());
        });
        return accepted;
    }

    /** A client sends many signed requests at once, so they take turns only while one of them has failed. */
    boolean checkSignature(Request request, String id, BooleanSupplier isRight) throws InterruptedIOException {
        Semaphore turn = attempts.getIfPresent(List.of(clientOf(request), id));
        if (turn != null && turn.availablePermits() == 0) {
            return inTurn(request, id, beforeWaiting -> isRight.getAsBoolean() || failLate(beforeWaiting));
        }
        return isRight.getAsBoolean() || inTurn(request, id, this::failLate);
    }

    private boolean failLate(Runnable beforeWaiting) throws InterruptedException {
        beforeWaiting.run();
        pause.until(System.nanoTime(), SIGNATURE_DELAY);
        return false;
    }

    private interface Attempt<T> {
        T make(Runnable beforeWaiting) throws InterruptedException;
    }

    private String clientOf(Request request) {
        String peer = request.attribute(Conversation.class)
                .map(open -> open.client().getHostString())
                .orElse("");
        // The last entry is the balancer's own. A client can write those before it.
        List<String> forwarded = Text.splitCommas(request.headers().get("X-Forwarded-For", ""));
        return balancers.contains(peer) && !forwarded.isEmpty() ? forwarded.getLast() : peer;
    }

    private <T> T inTurn(Request request, String id, Attempt<T> work) throws InterruptedIOException {
        Runnable beforeWaiting = () -> request.attribute(Conversation.class).ifPresent(Conversation::setAside);
        Semaphore attempt = attempts.get(List.of(clientOf(request), id), _ -> new Semaphore(1, true));
        try {
            if (!attempt.tryAcquire(0, TimeUnit.SECONDS)) {
                beforeWaiting.run();
                if (!attempt.tryAcquire(MAX_WAIT_SECONDS, TimeUnit.SECONDS)) {
                    throw crowded();
                }
            }
            try {
                return work.make(beforeWaiting);
            } finally {
                attempt.release();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    private Optional<User> check(@Nullable User user, String key, Runnable beforeWaiting) throws InterruptedException {
        long start = System.nanoTime();
        if (user != null && keys.knows(user, key)) {
            return Optional.of(user);
        }
        LoginDelay.Turn turn = delay.take();
        beforeWaiting.run();
        boolean unsure = turn.crowded();
        try {
            if (user != null && keys.accepts(user, key, turn.checkBy())) {
                return Optional.of(user);
            }
        } catch (TimeoutException unchecked) {
            unsure = true;
        }
        pause.until(start, turn.answerAt());
        if (unsure) {
            throw crowded();
        }
        return Optional.empty();
    }

    private static HttpError crowded() {
        return new HttpError(
                Response.text(503, "Too many failed logins at once; try again.").header("Retry-After", "1"));
    }
}
