package org.needletail.cluster.layer;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Ticker;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import org.needletail.common.conf.Section;

/**
 * Remembers accounts and containers for a moment, so that an object request need not ask about them. This process's
 * own changes show at once. With strong consistency so do others', since the settings are used only under a lease;
 * otherwise they show when the entry expires. Absence is never remembered.
 */
public final class InfoCache {
    private static final int MAX_ENTRIES = 20_000;
    private static final InfoLookup UNKNOWN = new InfoLookup(null, true);

    private static final long LEASE_NANOS = ContainerLayer.LEASE.toNanos();

    private final ContainerLayer layer;
    private final Cache<ContainerKey, Entry> accounts;
    private final Cache<ContainerKey, Entry> containers;

    public InfoCache(ContainerLayer layer, Section conf, InstantSource clock) {
        this.layer = layer;
        // Shorter than Swift's minute, since no memcached carries a change to the other proxies.
        accounts = newCache(clock, conf.seconds("recheck_account_existence", 5));
        containers = newCache(clock, conf.seconds("recheck_container_existence", 5));
    }

    private static Cache<ContainerKey, Entry> newCache(InstantSource clock, Duration life) {
        return Caffeine.newBuilder()
                .ticker(new ForwardTicker(clock))
                .executor(Runnable::run)
                .expireAfterWrite(life)
                .maximumSize(MAX_ENTRIES)
                .build();
    }

    public InfoLookup account(String account) {
        return get(ContainerKey.ofAccount(account));
    }

    /** The entry goes in before the question is asked, so that a change in between removes its answer too. */
    public InfoLookup get(ContainerKey key) {
        long now = System.nanoTime();
        Entry known = cacheOf(key).getIfPresent(key);
        if (known != null && holds(key, known, now)) {
            return known.answer.join();
        }
        var asking = new Entry();
        cacheOf(key).put(key, asking);
        InfoLookup found = UNKNOWN;
        try {
            found = ask(key, ReadOption.LEASE);
            return found;
        } finally {
            asking.answer.complete(found);
            if (!found.exists()) {
                cacheOf(key).asMap().remove(key, asking);
            }
        }
    }

    /** In the second half of a lease one caller renews it, while the others go on. */
    private boolean holds(ContainerKey key, Entry entry, long now) {
        ContainerInfo info = entry.answer.join().info();
        if (info == null || !info.isLeased() || now - entry.leasedAt < LEASE_NANOS / 2) {
            return info != null;
        }
        if (now - entry.leasedAt >= LEASE_NANOS) {
            entry.renewing.lock();
        } else if (!entry.renewing.tryLock()) {
            return true;
        }
        try {
            if (!entry.isVoid && now - entry.leasedAt >= LEASE_NANOS / 2) {
                long asked = System.nanoTime();
                InfoLookup answer = ask(key, ReadOption.LEASE, ReadOption.SETTINGS_ONLY);
                if (answer.isUnknown() && now - entry.leasedAt < LEASE_NANOS) {
                    return true;
                }
                ContainerInfo present = answer.info();
                entry.isVoid = present == null || !present.isLeased() || !present.agreesWith(info, _ -> true);
                entry.leasedAt = entry.isVoid ? entry.leasedAt : asked;
            }
            return !entry.isVoid;
        } finally {
            entry.renewing.unlock();
        }
    }

    private InfoLookup ask(ContainerKey key, ReadOption... options) {
        try {
            return new InfoLookup(layer.head(key, options), false);
        } catch (StoreException.NotFound absent) {
            return new InfoLookup(null, false);
        } catch (IOException e) {
            return UNKNOWN;
        }
    }

    /** To be called after the account or container may have changed. */
    public void forget(ContainerKey key) {
        cacheOf(key).invalidate(key);
    }

    private Cache<ContainerKey, Entry> cacheOf(ContainerKey key) {
        return key.isAccount() ? accounts : containers;
    }

    private static final class Entry {
        final CompletableFuture<InfoLookup> answer = new CompletableFuture<>();
        final ReentrantLock renewing = new ReentrantLock();
        /** When the settings were last asked for, by the monotonic clock. */
        volatile long leasedAt = System.nanoTime();

        boolean isVoid;
    }

    /** It leaves out the clock's steps back, after which an entry would otherwise never grow old. */
    private static final class ForwardTicker implements Ticker {
        private final InstantSource clock;
        private volatile long lastMillis;
        private volatile long elapsedMillis;

        ForwardTicker(InstantSource clock) {
            this.clock = clock;
            lastMillis = clock.millis();
        }

        @Override
        public long read() {
            return TimeUnit.MILLISECONDS.toNanos(clock.millis() == lastMillis ? elapsedMillis : advance());
        }

        private synchronized long advance() {
            long now = clock.millis();
            long elapsed = elapsedMillis + Math.max(0, now - lastMillis);
            elapsedMillis = elapsed;
            lastMillis = now;
            return elapsed;
        }
    }
}
