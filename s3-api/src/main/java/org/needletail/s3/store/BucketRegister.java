package org.needletail.s3.store;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Consistency;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.cluster.layer.InfoLookup;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.Precondition;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.cluster.wire.Reserver;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.common.Urls;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.transport.Http;

/**
 * Which account has each bucket name, so that other accounts and anonymous readers can find it. An entry is an unlisted
 * object in a hidden account, and counts only while its container exists. A mixed cluster has no register.
 */
public final class BucketRegister {
    private static final String ACCOUNT = MetadataKeys.USER_PREFIX + "Account";
    private static final String WISH = MetadataKeys.USER_PREFIX + "Wish";
    private static final int MAX_ROUNDS = 8;

    private final Cluster cluster;
    private final ObjectLayer objects;
    private final InfoCache containers;
    private final TimestampSource timestamps;
    private final Cache<String, String> recent = Caffeine.newBuilder()
            .executor(Runnable::run)
            .expireAfterWrite(Duration.ofSeconds(5))
            .maximumSize(10_000)
            .build();

    /** One name's entry as it was read. {@code wish} stands for the settings that it was created with, and may be empty. */
    public record Registration(String account, String wish, Timestamp version) {}

    BucketRegister(FilterContext context) {
        cluster = context.environment().cluster();
        objects = context.layers().forClients();
        containers = context.infoCache();
        timestamps = new TimestampSource(context.environment().clock());
    }

    /** The account that has a bucket of this name. */
    public Optional<String> accountOf(String bucket) throws IOException {
        String known = recent.getIfPresent(bucket);
        if (known != null && exists(known, bucket)) {
            return Optional.of(known);
        }
        String account = read(bucket).map(Registration::account).orElse(null);
        if (account == null || !exists(account, bucket)) {
            return Optional.empty();
        }
        recent.put(bucket, account);
        return Optional.of(account);
    }

    /** For a container that exists. False if another account has the name. It always writes, so that a {@link #release} under way fails. */
    boolean claim(String account, String bucket) throws IOException {
        for (int round = 0; round < MAX_ROUNDS; round++) {
            Registration present = read(bucket).orElse(null);
            if (present != null && !present.account.equals(account) && exists(present.account, bucket)) {
                return false;
            }
            if (replace(present, account, bucket, "")) {
                return true;
            }
            Reserver.backOff(round);
        }
        throw contended();
    }

    /** False if the entry is no longer that one, which is null for none. */
    public boolean replace(@Nullable Registration present, String account, String bucket, String wish)
            throws IOException {
        try {
            if (!isMixed(bucket)) {
                var _ = objects.put(
                        keyOf(bucket),
                        new Metadata()
                                .set(Http.CONTENT_TYPE, "text/plain")
                                .set(ACCOUNT, Urls.quote(account))
                                .set(WISH, wish.isEmpty() ? null : wish),
                        ObjectData.of(new byte[0]),
                        replacing(bucket, present));
            }
            recent.invalidate(bucket);
            return true;
        } catch (StoreException.PreconditionFailed | StoreException.Conflict lost) {
            return false;
        }
    }

    public static S3Error contended() {
        return S3Code.OperationAborted.error("Another operation on this bucket's name is under way; try again.");
    }

    public Optional<Registration> read(String bucket) throws IOException {
        try {
            return isMixed(bucket)
                    ? Optional.empty()
                    : Optional.of(objects.head(keyOf(bucket)))
                            .map(entry -> new Registration(
                                    Urls.unquote(entry.metadata().get(ACCOUNT, "")),
                                    entry.metadata().get(WISH, ""),
                                    entry.version()));
        } catch (StoreException.NotFound none) {
            return Optional.empty();
        }
    }

    /** For an entry that was read before its container was deleted. */
    public void release(String bucket, Registration entry) throws IOException {
        try {
            objects.delete(keyOf(bucket), replacing(bucket, entry));
        } catch (StoreException leftBehind) {
            // It has been claimed again, or else no longer counts.
        }
    }

    private WriteOptions replacing(String bucket, @Nullable Registration present) {
        WriteOptions options =
                WriteOptions.at(timestamps.next(), WriteOption.ORDERED, WriteOption.UNLISTED, WriteOption.INTERNAL);
        if (present == null) {
            return options.onlyIf(new Precondition.Absent());
        }
        return cluster.consistency(keyOf(bucket).policy()) == Consistency.STRONG
                ? options.onlyIf(new Precondition.Unchanged(present.version))
                : options;
    }

    private boolean exists(String account, String bucket) throws StoreException {
        InfoLookup container = containers.get(new ContainerKey(account, bucket));
        if (container.isUnknown()) {
            throw new StoreException.Unavailable(null);
        }
        return container.exists();
    }

    private boolean isMixed(String bucket) {
        return cluster.consistency(keyOf(bucket).policy()) == Consistency.MIXED;
    }

    /** In policy 0, which every cluster has. */
    private ObjectKey keyOf(String bucket) {
        return new ObjectKey(
                cluster.conf().policies().byIndex(0).orElseThrow(),
                new ObjectName(cluster.conf().constraints().autoCreateAccountPrefix() + "s3", "buckets", bucket));
    }
}
