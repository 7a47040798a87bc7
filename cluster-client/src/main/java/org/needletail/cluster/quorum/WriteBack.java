package org.needletail.cluster.quorum;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.concurrent.ThreadLocalRandom;
import org.needletail.cluster.download.ReplicaState;
import org.needletail.cluster.download.UnsettledException;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.Precondition;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.cluster.wire.Reserver;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.MetadataKeys;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finishes a write that a read has found on too few primaries, so that no later read can go back behind it. */
record WriteBack(ObjectLayer layer) {
    private static final Logger LOG = LoggerFactory.getLogger(WriteBack.class);

    /** Most such writes are still under way, and finish by themselves sooner than their bytes could be copied. */
    private static final int LOOKS_BEFORE_COPYING = 6;

    private static final int MAX_TRIES = 3;
    private static final int MAX_PAUSE_MILLIS = 100;
    private static final Duration PATIENCE = Reserver.LEASE.multipliedBy(3);

    interface Read<T> {
        T run() throws IOException;
    }

    <T> T settling(ObjectKey key, Read<T> read) throws IOException {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        ReplicaState seen = null;
        Timestamp floor = Timestamp.ZERO;
        for (int looks = 0, tries = 0; ; ) {
            try {
                return read.run();
            } catch (UnsettledException unsettled) {
                looks = unsettled.newest().equals(seen) ? looks + 1 : 0;
                seen = unsettled.newest();
                if (tries == MAX_TRIES || System.nanoTime() - deadline > 0) {
                    LOG.error(
                            "Reading {} failed: its last write cannot be finished on a majority of its primaries", key);
                    throw new StoreException.Unavailable(
                            "The object's last write cannot be finished on a majority of its primaries.");
                }
                if (unsettled.contestIsLive() || (seen.hasData() && looks < LOOKS_BEFORE_COPYING)) {
                    Reserver.pause(Math.min(MAX_PAUSE_MILLIS, (1L << Math.min(looks, 10)) - 1));
                } else {
                    tries += looks > 0 ? 1 : 0;
                    floor = finish(key, unsettled, floor);
                    deadline = Math.max(deadline, System.nanoTime() + Reserver.LEASE.toNanos() / 2);
                }
            }
        }
    }

    /** A refusal is no failure here: some nodes have it already, or another reader was first. The next look decides. Gives the timestamp that the next try must pass. */
    private Timestamp finish(ObjectKey key, UnsettledException unsettled, Timestamp floor) throws IOException {
        ReplicaState state = unsettled.newest();
        WriteOptions options = WriteOptions.at(state.version(), WriteOption.REPAIR, WriteOption.ON_PRIMARIES);
        if (unsettled.contestedBy().isAfter(Timestamp.ZERO)) {
            // A conditional write has died, and a part of it may yet turn up. Only a later timestamp is safe from that.
            long past = Math.max(Timestamp.max(unsettled.contestedBy(), floor).ticks(), state.changedAt())
                    + 1
                    + ThreadLocalRandom.current().nextInt(100);
            options = options.restamped(new Timestamp(past, 0))
                    .with(WriteOption.ORDERED)
                    .onlyIf(new Precondition.Unchanged(state.version()));
        }
        try {
            if (state.hasData()) {
                copy(key, state, options);
            } else {
                layer.delete(key, options);
            }
        } catch (StoreException.Stale stale) {
            return Timestamp.max(floor, stale.floor());
        } catch (InterruptedIOException stopping) {
            throw stopping;
        } catch (IOException e) {
            LOG.debug("Finishing the last write of {}: {}", key, e.getMessage());
        }
        return floor;
    }

    private void copy(ObjectKey key, ReplicaState state, WriteOptions options) throws IOException {
        ObjectInfo object;
        try (ObjectLayer.Download source = layer.get(key, ReadOption.REPAIR, ReadOption.NEWEST)) {
            object = source.object();
            if (!object.version().equals(state.version())) {
                return;
            }
            Metadata metadata = object.metadata()
                    .copy()
                    .set(MetadataKeys.CONTENT_TYPE, requireNonNullElse(object.dataContentType(), object.contentType()));
            var _ = layer.put(
                    key,
                    metadata,
                    new ObjectData(source.body(), OptionalLong.of(object.length()), object.etag()),
                    options);
        }
        if (object.changedAt().ticks() > object.version().ticks()) {
            Metadata posted = object.metadata()
                    .copy()
                    .set(MetadataKeys.CONTENT_TYPE, object.dataContentType() == null ? null : object.contentType());
            Timestamp time = new Timestamp(
                    Math.max(object.changedAt().ticks(), options.timestamp().ticks() + 1), 0);
            var _ = layer.update(key, posted, WriteOptions.at(time, WriteOption.REPAIR, WriteOption.ON_PRIMARIES));
        }
    }
}
