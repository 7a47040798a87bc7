package org.needletail.proxy.tempauth;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.needletail.common.Hmac;
import org.needletail.common.Text;

/** Tells whether a key is a user's. Hashes take one core at most, and none for a user who has logged in before. */
final class KeyCheck {
    private static final int MAX_QUEUES = 10_000;

    private final Semaphore hashing = new Semaphore(1, true);
    private final Cache<String, Semaphore> queues = Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumSize(MAX_QUEUES)
            .build();
    private final Map<String, byte[]> proven = new ConcurrentHashMap<>();

    /** Whether the key is right, as far as can be told without a hash. */
    boolean knows(User user, String key) {
        return HashedKey.parse(user.key()).isEmpty()
                ? MessageDigest.isEqual(Text.encode(key), Text.encode(user.key()))
                : MessageDigest.isEqual(print(user, key), proven.get(user.id()));
    }

    /**
     * Whether the key is right.
     *
     * @throws TimeoutException if a hash is needed, and cannot start within {@code patience}
     */
    boolean accepts(User user, String key, Duration patience) throws InterruptedException, TimeoutException {
        Optional<HashedKey> hashed = HashedKey.parse(user.key());
        if (hashed.isEmpty() || proven.containsKey(user.id())) {
            return knows(user, key);
        }
        long deadline = System.nanoTime() + patience.toNanos();
        List<Semaphore> held = new ArrayList<>();
        try {
            // A user has one place in the last queue, so wrong keys keep nobody else out.
            for (Semaphore queue : List.of(queues.get(user.id(), _ -> new Semaphore(1, true)), hashing)) {
                if (!queue.tryAcquire(deadline - System.nanoTime(), TimeUnit.NANOSECONDS)) {
                    throw new TimeoutException();
                }
                held.add(queue);
            }
            if (!proven.containsKey(user.id()) && matchesOnOwnThread(hashed.get(), key)) {
                proven.put(user.id(), print(user, key));
            }
        } finally {
            held.reversed().forEach(Semaphore::release);
        }
        return knows(user, key);
    }

    private static byte[] print(User user, String key) {
        return Hmac.sha256(Text.encode(user.key()), Text.encode(key));
    }

    /** A virtual thread is never preempted, and would keep other requests from its carrier all that time. */
    private static boolean matchesOnOwnThread(HashedKey hashed, String key) {
        return CompletableFuture.supplyAsync(
                        () -> hashed.matches(key), Thread.ofPlatform().daemon().name("key-hash")::start)
                .join();
    }
}
