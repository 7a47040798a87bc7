package org.needletail.cluster.layer;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.needletail.common.conf.Section;

/**
 * Remembers accounts and containers for a moment, so that an object request need not ask about them. This process's
 * own changes show at once, and others' when the entry expires. Absence is never remembered.
 */
public final class InfoCache {
    private static final int MAX_ENTRIES = 20_000;
    private static final InfoLookup UNKNOWN = new InfoLookup(null, true);

    private final ContainerLayer layer;
    private final Cache<ContainerKey, CompletableFuture<InfoLookup>> accounts;
    private final Cache<ContainerKey, CompletableFuture<InfoLookup>> containers;

    public InfoCache(ContainerLayer layer, Section conf, InstantSource clock) {
        this.layer = layer;
        // Shorter than Swift's minute, since no memcached carries a change to the other proxies.
        accounts = newCache(clock, conf.seconds("recheck_account_existence", 5));
        containers = newCache(clock, conf.seconds("recheck_container_existence", 5));
    }

    private static Cache<ContainerKey, CompletableFuture<InfoLookup>> newCache(InstantSource clock, Duration life) {
        return Caffeine.newBuilder()
                .ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()))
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
        CompletableFuture<InfoLookup> known = cacheOf(key).getIfPresent(key);
        if (known != null && known.join().exists()) {
            return known.join();
        }
        var asking = new CompletableFuture<InfoLookup>();
        cacheOf(key).put(key, asking);
        InfoLookup found = UNKNOWN;
        try {
            found = ask(key);
            return found;
        } finally {
            asking.complete(found);
            if (!found.exists()) {
                cacheOf(key).asMap().remove(key, asking);
            }
        }
    }

    private InfoLookup ask(ContainerKey key) {
        try {
            return new InfoLookup(layer.head(key), false);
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

    private Cache<ContainerKey, CompletableFuture<InfoLookup>> cacheOf(ContainerKey key) {
        return key.isAccount() ? accounts : containers;
    }
}
