package org.needletail.cluster.queue;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingCursor;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.UploadName;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.common.conf.SwiftConf;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.transport.stream.Body;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What the part collector goes by: rows in a hidden account, each named after an upload. */
public final class PartsQueue {
    /** For so long parts outlast their object, and the last sign of a reader. */
    public static final Duration GRACE = Duration.ofMinutes(15);

    private static final Duration RENEWAL = GRACE.dividedBy(3);
    private static final Logger LOG = LoggerFactory.getLogger(PartsQueue.class);

    /** Each is a container. */
    public enum Shelf {
        /** Every upload, from before its first part. */
        UPLOADS,
        /** Those that may have parts to remove. */
        HINTS,
        /** Since when an object has been known to need only some of the parts. */
        SURPLUS,
        /** Since when no object has been known to need any. */
        UNUSED,
        /** When a long download last went on. */
        READING,
        /** By their own names, the parts and markers whose write has not been seen to succeed. A node that dies may keep one without listing it. */
        UNCONFIRMED;

        public String container() {
            return Text.lowerAscii(name());
        }
    }

    private final ContainerLayer containers;
    private final SwiftConf cluster;
    private final InstantSource clock;
    private final TimestampSource timestamps;

    public PartsQueue(Environment environment, ContainerLayer containers) {
        this.containers = containers;
        cluster = environment.cluster().conf();
        clock = environment.clock();
        timestamps = new TimestampSource(clock);
    }

    public static String account(SwiftConf cluster) {
        return cluster.constraints().autoCreateAccountPrefix() + "parts";
    }

    private static ObjectName entry(SwiftConf cluster, Shelf shelf, ObjectName stored) {
        return new ObjectName(account(cluster), shelf.container(), stored.path().substring(1));
    }

    public static Optional<UploadName> uploadOf(ListingEntry row) {
        return ObjectName.parse("/" + row.name()).flatMap(UploadName::ofStored);
    }

    /** The row that a node adds when it has replaced an object with this metadata. */
    public static Optional<ObjectName> hintFor(SwiftConf cluster, Metadata replaced) {
        return Optional.ofNullable(replaced.get(MetadataKeys.S3_OWNS_PARTS))
                .flatMap(UploadName::parse)
                .map(upload -> entry(cluster, Shelf.HINTS, upload.marker()));
    }

    public void add(Shelf shelf, UploadName upload) throws IOException {
        containers.putRow(entry(cluster, shelf, upload.marker()), timestamps.next());
    }

    /** Unless it has been added again since that time. */
    public void remove(Shelf shelf, UploadName upload, Timestamp addedAt) throws IOException {
        containers.deleteRow(entry(cluster, shelf, upload.marker()), new Timestamp(addedAt.ticks() + 1, 0));
    }

    /** By the latest of all the replicas that answer. */
    public Optional<Timestamp> addedAt(Shelf shelf, UploadName upload) throws IOException {
        ObjectName row = entry(cluster, shelf, upload.marker());
        List<ContainerLayer.Replica> replicas = containers.askPrimaries(
                ContainerKey.of(row), ListQuery.ALL.withPrefix(row.object()).limitedTo(1));
        if (replicas.stream()
                        .filter(replica -> replica.state() != ContainerLayer.Replica.State.UNKNOWN)
                        .count()
                <= replicas.size() / 2) {
            throw new StoreException.Unavailable(null);
        }
        List<ListingEntry> rows = new ArrayList<>();
        for (ContainerLayer.Replica replica : replicas) {
            rows.addAll(replica.page().entries());
        }
        return rows.stream()
                .filter(found -> found.name().equals(row.object()))
                .map(ListingEntry::lastModified)
                .max(Comparator.naturalOrder());
    }

    public void announce(ObjectName stored) throws IOException {
        containers.putRow(unconfirmed(stored), timestamps.next());
    }

    /** For one that this process has announced. */
    public void confirm(ObjectName stored) throws IOException {
        containers.deleteRow(unconfirmed(stored), timestamps.next());
    }

    /** With when each was announced. */
    public Map<ObjectName, Timestamp> unconfirmedOf(UploadName upload) throws IOException {
        ObjectName prefix = unconfirmed(upload.marker());
        var rows = new ListingCursor(
                containers,
                ContainerKey.of(prefix),
                ListQuery.ALL
                        .withPrefix(prefix.object())
                        .limitedTo(Math.min(1000, cluster.constraints().containerListingLimit())));
        Map<ObjectName, Timestamp> found = new HashMap<>();
        for (ListingEntry row = rows.next(); row != null; row = rows.next()) {
            if (uploadOf(row).equals(Optional.of(upload))) {
                found.put(ObjectName.parse("/" + row.name()).orElseThrow(), row.lastModified());
            }
        }
        return found;
    }

    public void forget(ObjectName stored, Timestamp announcedAt) throws IOException {
        containers.deleteRow(unconfirmed(stored), new Timestamp(announcedAt.ticks() + 1, 0));
    }

    private ObjectName unconfirmed(ObjectName stored) {
        return entry(cluster, Shelf.UNCONFIRMED, stored);
    }

    /** The same bytes. The parts of these uploads, which may change as it goes on, stay for as long as they are being read. */
    public Body whileReading(Collection<UploadName> uploads, Body download) {
        return new Body() {
            private Instant renewAt = clock.instant().plus(RENEWAL);

            @Override
            public @Nullable ByteBuf read() throws IOException {
                Instant now = clock.instant();
                if (now.isAfter(renewAt)) {
                    try {
                        for (UploadName upload : uploads) {
                            add(Shelf.READING, upload);
                        }
                        renewAt = now.plus(RENEWAL);
                    } catch (StoreException e) {
                        LOG.warn("Cannot note that {} is being read: {}", uploads, e.getMessage());
                        renewAt = now.plus(RENEWAL.dividedBy(10));
                    }
                }
                return download.read();
            }

            @Override
            public void close() {
                download.close();
            }
        };
    }
}
