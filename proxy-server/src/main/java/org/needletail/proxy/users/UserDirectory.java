package org.needletail.proxy.users;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Consistency;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.Precondition;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.cluster.wire.Reserver;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Http;
import org.slf4j.LoggerFactory;

/**
 * Reads and changes the roster. A proxy relies on what it has read for {@link #LEASE}, and while its users are busy reads again in the background.
 * Whoever takes a right away waits that long before saying so, and it then binds every proxy.
 */
public final class UserDirectory {
    public static final String SEALING_KEY = "sealing_key";
    private static final Duration LEASE = Duration.ofSeconds(2);
    private static final Duration RENEWAL = LEASE.dividedBy(3);
    private static final Duration IDLE = Duration.ofMinutes(1);
    private static final int MIN_KEY_LENGTH = 32;
    private static final int MAX_BYTES = 8 << 20;
    private static final int MAX_ROUNDS = 16;

    private final Cluster cluster;
    private final ObjectLayer objects;
    private final TimestampSource timestamps;
    private final RosterCipher cipher;
    private final AtomicReference<Reading> latest;
    private final AtomicBoolean isFollowing = new AtomicBoolean();

    /** Far enough back for what was changed while this proxy was down. */
    private final Instant logsFrom;

    private volatile long usedAt;

    /**
     * The roster at one moment.
     *
     * @param version null if none has been stored
     * @param askedAt by the monotonic clock
     */
    public record Reading(
            Roster roster,
            Map<String, StoredUser> holders,
            @Nullable Timestamp version,
            long askedAt) {}

    private UserDirectory(FilterContext context, String sealingKey) {
        cluster = context.environment().cluster();
        objects = context.layers().forClients();
        timestamps = new TimestampSource(context.environment().clock());
        cipher = new RosterCipher(sealingKey);
        logsFrom = context.environment().clock().instant().minus(Duration.ofDays(1));
        latest =
                new AtomicReference<>(new Reading(Roster.empty(), Map.of(), null, System.nanoTime() - LEASE.toNanos()));
    }

    /** Empty if the filter has no sealing key. */
    public static Optional<UserDirectory> of(FilterContext context) {
        String key = context.conf().text(SEALING_KEY, "");
        if (key.lines().count() > 1) {
            throw context.conf()
                    .problem(
                            SEALING_KEY,
                            "runs on into the indented line below it; remove the space at the start of that line");
        }
        if (!key.isEmpty() && key.length() < MIN_KEY_LENGTH) {
            throw context.conf().problem(SEALING_KEY, "is too short; use the output of 'openssl rand -hex 16'");
        }
        return key.isEmpty() ? Optional.empty() : Optional.of(new UserDirectory(context, key));
    }

    /** It may lack what has been added within the lease. */
    public Reading recent() throws IOException {
        usedAt = System.nanoTime();
        Reading known = latest.get();
        Reading reading = usedAt - known.askedAt < LEASE.toNanos() ? known : read();
        if (!isFollowing.get() && isFollowing.compareAndSet(false, true)) {
            Thread.ofVirtual().inheritInheritableThreadLocals(false).start(this::follow);
        }
        return reading;
    }

    private void follow() {
        try {
            while (System.nanoTime() - usedAt < IDLE.toNanos()) {
                Thread.sleep(RENEWAL);
                var _ = read();
            }
        } catch (IOException | InterruptedException | RuntimeException e) {
            // The next request reads for itself, and reports what is wrong.
        } finally {
            isFollowing.set(false);
        }
    }

    /** It has every acknowledged change. */
    public Reading read() throws IOException {
        long askedAt = System.nanoTime();
        Reading reading = fetch(latest.get(), askedAt);
        Reading before = latest.getAndUpdate(other -> other.askedAt - askedAt > 0 ? other : reading);
        if (before.askedAt - askedAt <= 0 && !Objects.equals(before.version, reading.version)) {
            logDirectChanges(before.roster, reading.roster);
        }
        return reading;
    }

    private void logDirectChanges(Roster before, Roster now) {
        now.directChanges().stream()
                .filter(change -> change.time() > logsFrom.toEpochMilli()
                        && !before.directChanges().contains(change))
                .forEach(change -> LoggerFactory.getLogger("needletail.proxy-server")
                        .info("{} at {}", change.text(), Instant.ofEpochMilli(change.time())));
    }

    private Reading fetch(Reading known, long askedAt) throws IOException {
        ReadOption[] options = isStrong() ? new ReadOption[0] : new ReadOption[] {ReadOption.NEWEST};
        try {
            if (objects.head(key(), options).version().equals(known.version)) {
                return new Reading(known.roster, known.holders, known.version, askedAt);
            }
            try (ObjectLayer.Download stored = objects.get(key(), options)) {
                Roster roster = cipher.open(stored.body().readAll(MAX_BYTES));
                return new Reading(roster, roster.holders(), stored.object().version(), askedAt);
            }
        } catch (StoreException.NotFound none) {
            return new Reading(Roster.empty(), Map.of(), null, askedAt);
        }
    }

    /** Atomic. The edit may be run again, and may throw to change nothing. */
    public void change(UnaryOperator<Roster> edit) throws IOException {
        if (!isStrong()) {
            throw new StoreException.Unsupported(
                    "Users can be changed only while storage policy 0 is strongly consistent.");
        }
        for (int round = 0; round < MAX_ROUNDS; round++) {
            Reading before = read();
            byte[] sealed = cipher.seal(edit.apply(before.roster));
            if (sealed.length > MAX_BYTES) {
                throw new StoreException.Invalid("The users and their keys would take more than " + (MAX_BYTES >> 20)
                        + " MiB; revoke the keys that have expired.");
            }
            try {
                var _ = objects.put(
                        key(),
                        new Metadata().set(Http.CONTENT_TYPE, "application/octet-stream"),
                        ObjectData.of(sealed),
                        WriteOptions.at(
                                        timestamps.next(),
                                        WriteOption.ORDERED,
                                        WriteOption.UNLISTED,
                                        WriteOption.INTERNAL)
                                .onlyIf(
                                        before.version == null
                                                ? new Precondition.Absent()
                                                : new Precondition.Unchanged(before.version)));
                return;
            } catch (StoreException.PreconditionFailed | StoreException.Conflict lost) {
                Reserver.backOff(round);
            }
        }
        throw new StoreException.Unavailable("Others keep changing the users; try again.");
    }

    /** Once it returns, no proxy goes by what it had read before the call. */
    public void awaitProxies() throws InterruptedIOException {
        try {
            Thread.sleep(LEASE);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    private boolean isStrong() {
        return cluster.consistency(key().policy()) == Consistency.STRONG;
    }

    private ObjectKey key() {
        return new ObjectKey(
                cluster.conf().policies().byIndex(0).orElseThrow(),
                new ObjectName(cluster.conf().constraints().autoCreateAccountPrefix() + "users", "users", "roster"));
    }
}
