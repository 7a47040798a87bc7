package org.needletail.proxy.pipeline;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.ListingReader;
import org.needletail.cluster.Placement;
import org.needletail.common.conf.Section;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/**
 * Remembers accounts and containers for a moment, so that an object request need not ask about them. This proxy's own
 * changes show at once, other proxies' when the entry expires. Absence is never remembered.
 */
public final class FactCache {
    private static final int MAX_ENTRIES = 20_000;

    private final Cluster cluster;
    private final ListingReader listings;
    private final Cache<String, CompletableFuture<Facts>> accounts;
    private final Cache<String, CompletableFuture<Facts>> containers;

    public FactCache(Environment environment, Section conf, ListingReader listings) {
        this.cluster = environment.cluster();
        this.listings = listings;
        // Shorter than Swift's minute, since no memcached carries a change to the other proxies.
        accounts = newCache(environment.clock(), conf.seconds("recheck_account_existence", 5));
        containers = newCache(environment.clock(), conf.seconds("recheck_container_existence", 5));
    }

    private static Cache<String, CompletableFuture<Facts>> newCache(InstantSource clock, Duration life) {
        return Caffeine.newBuilder()
                .ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()))
                .executor(Runnable::run)
                .expireAfterWrite(life)
                .maximumSize(MAX_ENTRIES)
                .build();
    }

    public Facts account(String account) {
        return get(accounts, account, () -> cluster.placeAccount(account));
    }

    public Facts container(String account, String container) {
        return get(containers, account + "/" + container, () -> cluster.placeContainer(account, container));
    }

    /** Of the container in this path. */
    public Facts container(ApiPath path) {
        return container(path.account(), path.containerName());
    }

    /** To be called after the account or container may have changed. */
    public void forget(ApiPath path) {
        if (path.isAccount()) {
            accounts.invalidate(path.account());
        } else {
            containers.invalidate(path.account() + "/" + path.container());
        }
    }

    /** The entry goes in before the question is asked, so that a change in between removes its answer too. */
    private Facts get(Cache<String, CompletableFuture<Facts>> cache, String key, Supplier<Placement> placement) {
        CompletableFuture<Facts> known = cache.getIfPresent(key);
        if (known != null && known.join().exists()) {
            return known.join();
        }
        var asking = new CompletableFuture<Facts>();
        cache.put(key, asking);
        var facts = new Facts(503, new Headers());
        try (Response answer = listings.read(
                placement.get(),
                Request.of("HEAD", "").withHeaders(new Headers().set(Backend.ALLOW_RESERVED_NAMES, "true")))) {
            facts = new Facts(answer.status(), answer.headers());
            return facts;
        } finally {
            asking.complete(facts);
            if (!facts.exists()) {
                cache.asMap().remove(key, asking);
            }
        }
    }
}
