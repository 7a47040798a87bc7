package org.needletail.cluster.quorum;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Consistency;
import org.needletail.cluster.layer.ForwardingObjectLayer;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.Precondition;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.cluster.upload.SmallBody;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.MetadataKeys;

/**
 * The top layer. It makes an {@link WriteOption#ORDERED} write again with a later timestamp until the nodes take it, and turns its precondition into the version that it is to replace.
 * It stands above all that derives anything from a timestamp.
 */
public final class WriteOrdering extends ForwardingObjectLayer {
    private static final int MAX_ATTEMPTS = 12;

    private final Cluster cluster;

    private interface Attempt<T> {
        T make(WriteOptions options) throws IOException;
    }

    public WriteOrdering(Cluster cluster, ObjectLayer next) {
        super(next);
        this.cluster = cluster;
    }

    @Override
    public PutResult put(ObjectKey key, Metadata metadata, ObjectData data, WriteOptions options) throws IOException {
        return SmallBody.suits(cluster, key, data, options)
                ? SmallBody.readFor(data, attempts -> put(key, metadata, attempts, options))
                : put(key, metadata, () -> data, options);
    }

    private PutResult put(ObjectKey key, Metadata metadata, Supplier<ObjectData> data, WriteOptions options)
            throws IOException {
        return inOrder(key, options, attempt -> {
            PutResult result = next.put(key, metadata, data.get(), attempt);
            return attempt.timestamp().equals(options.timestamp()) || result.restampedTo() != null
                    ? result
                    : new PutResult(result.etag(), result.superseded(), attempt.timestamp());
        });
    }

    @Override
    public Metadata update(ObjectKey key, Metadata metadata, WriteOptions options) throws IOException {
        ReadOption[] seeing = readBeforeUpdate(key, options);
        Precondition.Keeps keeps = options.precondition() instanceof Precondition.Keeps asked
                ? asked
                : new Precondition.Keeps(_ -> false, _ -> true);
        return inOrder(key, options.onlyIf(Precondition.NONE), attempt -> {
            if (!attempt.has(WriteOption.ORDERED) && options.precondition() instanceof Precondition.None) {
                return next.update(key, metadata, attempt);
            }
            // A primary that lacks the object cannot take the update, and the read brings it up to date.
            ObjectInfo seen = next.head(key, seeing);
            if (!keeps.test().test(seen)) {
                throw new StoreException.PreconditionFailed(null);
            }
            Metadata all = seen.metadata().select(keeps.names()).setAll(metadata);
            if (!attempt.has(WriteOption.ORDERED)) {
                return next.update(key, all, attempt);
            }
            boolean carries = all.asMap().keySet().stream().anyMatch(keeps.names());
            try {
                return next.update(
                        key,
                        all,
                        attempt.onlyIf(new Precondition.Amends(seen.version(), carries ? seen.changedAt() : null)));
            } catch (StoreException.NotFound unconfirmed) {
                var _ = next.head(key, seeing);
                throw new StoreException.Unavailable("The object changed meanwhile.");
            }
        });
    }

    @Override
    public void delete(ObjectKey key, WriteOptions options) throws IOException {
        var _ = inOrder(key, options, attempt -> {
            try {
                next.delete(key, attempt);
            } catch (StoreException.NotFound absent) {
                // A conditional delete has seen the object. What the nodes saw was a later delete.
                if (!isConditional(attempt)) {
                    throw absent;
                }
            }
            return true;
        });
    }

    private ReadOption[] readBeforeUpdate(ObjectKey key, WriteOptions update) {
        List<ReadOption> options = new ArrayList<>();
        if (update.has(WriteOption.OPEN_EXPIRED)) {
            options.add(ReadOption.OPEN_EXPIRED);
        }
        // Without a quorum to rely on, one stale replica could bring back what an update carries on.
        if (cluster.consistency(key.policy()) != Consistency.STRONG) {
            options.add(ReadOption.NEWEST);
        }
        return options.toArray(ReadOption[]::new);
    }

    private <T> T inOrder(ObjectKey key, WriteOptions asked, Attempt<T> write) throws IOException {
        WriteOptions options = asked;
        for (int count = 0; ; count++) {
            if (!options.has(WriteOption.ORDERED) || cluster.consistency(key.policy()) != Consistency.STRONG) {
                return write.make(unordered(key, options));
            }
            WriteOptions attempt = options.precondition() instanceof Precondition.None
                    ? options
                    : options.onlyIf(check(key, options.precondition()));
            try {
                return write.make(attempt);
            } catch (StoreException.Stale stale) {
                if (count == MAX_ATTEMPTS
                        || (options.has(WriteOption.KEEP_TIMESTAMP)
                                && cluster.consistency(key.policy()) == Consistency.STRONG)) {
                    throw stale;
                }
                options = options.restamped(stale.next(options.timestamp(), count));
            } catch (StoreException.Conflict lost) {
                if (isConditional(attempt)) {
                    var _ = check(key, options.precondition());
                }
                throw lost;
            }
        }
    }

    private static boolean isConditional(WriteOptions options) {
        return options.precondition() instanceof Precondition.Unchanged;
    }

    private WriteOptions unordered(ObjectKey key, WriteOptions options) throws StoreException {
        if (options.precondition() instanceof Precondition.Matches) {
            throw new StoreException.Unsupported(
                    "If-Match on a write needs strong consistency, which this policy lacks, so nothing was changed.");
        }
        if (isConditional(options)) {
            throw new StoreException.Unavailable(
                    "A server that cannot order writes has just joined, so nothing was changed.");
        }
        return options.without(WriteOption.ORDERED)
                .withIf(cluster.consistency(key.policy()) == Consistency.STRONG, WriteOption.ON_PRIMARIES);
    }

    /** Throws unless the condition holds now. */
    private Precondition check(ObjectKey key, Precondition condition) throws IOException {
        ObjectInfo object;
        try {
            object = next.head(
                    key,
                    condition instanceof Precondition.ExpiresAt
                            ? new ReadOption[] {ReadOption.OPEN_EXPIRED}
                            : new ReadOption[0]);
        } catch (StoreException.NotFound absent) {
            if (condition instanceof Precondition.Absent
                    || condition.equals(new Precondition.Unchanged(absent.deletedAt()))) {
                return new Precondition.Unchanged(absent.deletedAt());
            }
            throw condition instanceof Precondition.ExpiresAt ? absent : new StoreException.PreconditionFailed(null);
        }
        boolean holds = switch (condition) {
            case Precondition.None _, Precondition.Keeps _, Precondition.Amends _ -> true;
            case Precondition.Absent _ -> false;
            case Precondition.Matches matches -> matches.test().test(object);
            case Precondition.Unchanged(Timestamp version) -> !object.version().isAfter(version);
            case Precondition.ExpiresAt(Timestamp time) ->
                object.metadata().timestamp(MetadataKeys.DELETE_AT).equals(Optional.of(time));
        };
        if (!holds) {
            throw new StoreException.PreconditionFailed(null);
        }
        return new Precondition.Unchanged(object.version());
    }
}
