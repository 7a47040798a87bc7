package org.needletail.proxy.tempauth;

import java.security.MessageDigest;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import org.needletail.common.Hmac;
import org.needletail.common.Text;
import org.needletail.transport.HttpError;

/** Tells whether a key is a user's. Hashes take one core at most, and none for a user who has logged in before. */
final class KeyCheck {
    private static final int MAX_WAITING = 32;

    private final Semaphore hashing = new Semaphore(1, true);
    private final Map<String, Semaphore> turns = new ConcurrentHashMap<>();
    private final Map<String, byte[]> proven = new ConcurrentHashMap<>();

    boolean accepts(User user, String key) {
        Optional<HashedKey> hashed = HashedKey.parse(user.key());
        if (hashed.isEmpty()) {
            return MessageDigest.isEqual(Text.encode(key), Text.encode(user.key()));
        }
        byte[] print = Hmac.sha256(Text.encode(user.key()), Text.encode(key));
        if (!proven.containsKey(user.id())) {
            prove(user, hashed.get(), key, print);
        }
        return MessageDigest.isEqual(print, proven.get(user.id()));
    }

    private void prove(User user, HashedKey hashed, String key, byte[] print) {
        // Each user has one place in the queue, so that wrong keys for one cannot keep the others out.
        Semaphore turn = turns.computeIfAbsent(user.id(), _ -> new Semaphore(1, true));
        if (turn.getQueueLength() >= MAX_WAITING) {
            throw new HttpError(503, "Too many logins at once; try again.");
        }
        turn.acquireUninterruptibly();
        hashing.acquireUninterruptibly();
        try {
            if (!proven.containsKey(user.id()) && matchesOnOwnThread(hashed, key)) {
                proven.put(user.id(), print);
            }
        } finally {
            hashing.release();
            turn.release();
        }
    }

    /** A virtual thread is never preempted, and would keep other requests from its carrier all that time. */
    private static boolean matchesOnOwnThread(HashedKey hashed, String key) {
        return CompletableFuture.supplyAsync(
                        () -> hashed.matches(key), Thread.ofPlatform().daemon().name("key-hash")::start)
                .join();
    }
}
