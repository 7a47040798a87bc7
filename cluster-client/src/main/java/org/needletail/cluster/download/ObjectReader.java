package org.needletail.cluster.download;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Collections;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.needletail.cluster.ArchiveLayout;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.layer.MetadataResolver;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.ObjectCodec;
import org.needletail.cluster.wire.RepairHints;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.transport.Headers;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.ByteRange;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds an object's newest version and opens its bytes, the same way for every policy. */
public final class ObjectReader {
    private static final Logger LOG = LoggerFactory.getLogger(ObjectReader.class);
    private static final int MAX_ATTEMPTS = 3;

    private final Cluster cluster;
    private final NodeClient nodes;
    private final RepairHints hints;
    private final MetadataResolver resolver;

    public ObjectReader(Cluster cluster, NodeClient nodes, MetadataResolver resolver) {
        this.cluster = cluster;
        this.nodes = nodes;
        this.resolver = resolver;
        this.hints = new RepairHints(nodes, cluster.conf().hasher());
    }

    public ObjectInfo head(ObjectKey key, ReadOption... options) throws IOException {
        return persist(key, () -> attempt(key, false, Optional.empty(), (object, _) -> object, options));
    }

    /** See {@link ObjectLayer#get}. */
    public <T> T get(ObjectKey key, Optional<ByteRange> expected, ObjectLayer.Reader<T> reader, ReadOption... options)
            throws IOException {
        return persist(key, () -> attempt(key, true, expected, reader, options));
    }

    private interface Attempt<T> {
        T run() throws IOException;
    }

    private static <T> T persist(ObjectKey key, Attempt<T> attempt) throws IOException {
        for (int count = 1; ; count++) {
            try {
                return attempt.run();
            } catch (StoreException | UnsettledException | InterruptedIOException settled) {
                if (settled instanceof StoreException.Unavailable) {
                    LOG.error("Reading {} failed: {}", key, settled.getMessage());
                }
                throw settled;
            } catch (IOException e) {
                // An overwrite can remove a version between finding and fetching it. Nothing has been passed on yet.
                if (count == MAX_ATTEMPTS) {
                    LOG.error("Reading {} failed: {}", key, e.getMessage());
                    throw new StoreException.Unavailable(e.getMessage());
                }
            }
        }
    }

    private <T> T attempt(
            ObjectKey key,
            boolean forBytes,
            Optional<ByteRange> expected,
            ObjectLayer.Reader<T> reader,
            ReadOption... options)
            throws IOException {
        Policy policy = key.policy();
        Placement placement = cluster.placeObject(policy, key.name());
        Redundancy redundancy = Redundancy.of(cluster, policy, placement);
        Headers headers = ObjectCodec.read(policy, options)
                .set(Backend.ORDERED, redundancy.isStrong() && !ReadOption.REPAIR.isIn(options) ? "true" : null);
        var subject = new HedgedRead.Subject(nodes, placement, redundancy, headers, -1);
        ArchiveLayout layout = policy.isErasureCoded() ? ArchiveLayout.of(cluster, policy) : null;
        Consumer<Device> suspect = device -> hints.suspect(policy, placement, device);
        String range = expected.filter(bytes -> !bytes.equals(ByteRange.WHOLE))
                .map(bytes -> (layout == null
                                ? bytes
                                : layout.archiveRange(bytes, 2 * bytes.end() + 2L * layout.segmentSize()))
                        .rangeHeader())
                .orElse(null);

        try (var search = new HedgedRead(subject, ReadTally.Goal.newest(expected.isPresent()), range, Set.of())) {
            ReadTally tally = search.run(ReadOption.NEWEST.isIn(options));
            tally.laggards().forEach(suspect);
            search.quorum()
                    .require(Optional.ofNullable(tally.version())
                            .map(ObjectVersion::timestamp)
                            .orElse(null));
            ObjectVersion version = newestIn(tally, ReadOption.CERTAIN.isIn(options));
            Headers stored = Collections.max(tally.copies(), Comparator.comparing(NodeAnswer.Found::changedAt))
                    .headers();
            ObjectInfo object = ObjectCodec.info(stored, layout != null);
            resolver.resolve(object, tally.copies().stream().map(NodeAnswer.Found::headers));
            if (MetadataKeys.isEncrypted(stored) && !ReadOption.REPAIR.isIn(options)) {
                throw new StoreException.Unsupported(
                        "This object is encrypted, which Needletail cannot undo; read it through a Swift proxy.");
            }
            if (object.length() < 0) {
                throw new StoreException.Unavailable("the storage nodes do not give the object's length");
            }
            Optional<String> conflict =
                    layout != null && forBytes && object.length() > 0 ? layout.conflictWith(stored) : Optional.empty();
            if (conflict.isPresent()) {
                throw new StoreException.Unavailable(conflict.get());
            }
            if (!tally.canServe()) {
                throw new IOException("too few storage nodes can give the object's newest version");
            }

            var sources = new SourceStreams(subject, version, suspect);
            if (expected.isPresent() && !tally.isEmpty()) {
                sources.adopt(search);
            }
            return reader.read(object, new VersionSource(sources, layout, version, object.length()));
        }
    }

    private static ObjectVersion newestIn(ReadTally tally, boolean certain) throws IOException {
        if (certain && tally.witnessesShort() > 0) {
            throw new StoreException.Unavailable("too few primaries answered to be sure of the object's last change");
        }
        ObjectVersion version = tally.version();
        if (version != null) {
            return version;
        }
        if (tally.knowsOfLiveData()) {
            throw new IOException("the object keeps changing");
        }
        throw tally.provesAbsence()
                ? new StoreException.NotFound(tally.goneAt())
                : new StoreException.Unavailable("too few storage nodes answered to tell whether the object exists");
    }

    /**
     * Opens the other archives of one version, so that a lost one can be rebuilt. The caller closes the result.
     *
     * @param version the data's own timestamp, with its offset
     * @param atHand opens the archives of it that need not be fetched, by index
     */
    public SegmentReader readForRebuild(
            ObjectKey key,
            Timestamp version,
            String etag,
            long length,
            int lostIndex,
            Supplier<Map<Integer, Body>> atHand)
            throws IOException {
        Policy policy = key.policy();
        Placement placement = cluster.placeObject(policy, key.name());
        var subject = new HedgedRead.Subject(
                nodes,
                placement,
                Redundancy.of(cluster, policy, placement),
                ObjectCodec.read(policy, ReadOption.REPAIR),
                lostIndex);
        var sources = new SourceStreams(
                subject, new ObjectVersion(version, etag), device -> hints.suspect(policy, placement, device));
        try {
            ArchiveLayout layout = ArchiveLayout.of(cluster, policy);
            atHand.get()
                    .forEach((index, archive) ->
                            sources.adopt(index, new CopyStream(archive, layout.archiveLength(length))));
            return new SegmentReader(sources, layout, length, new ByteRange(0, length));
        } catch (IOException | RuntimeException e) {
            sources.close();
            throw e;
        }
    }
}
