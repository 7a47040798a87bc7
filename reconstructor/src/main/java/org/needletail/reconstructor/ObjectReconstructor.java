package org.needletail.reconstructor;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.needletail.cluster.ArchiveLayout;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.download.ObjectReader;
import org.needletail.cluster.layer.MetadataResolver;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Urls;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.StoredBytes;
import org.needletail.diskfile.StoredObject;
import org.needletail.replicator.pass.RepairStrategy;
import org.needletail.replicator.ssync.SyncItem;
import org.needletail.replicator.ssync.SyncPayload;
import org.needletail.ring.Device;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.ByteRange;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Each primary holds an archive of its own index. One that is on the wrong device is copied home, and one that is lost is rebuilt. */
public final class ObjectReconstructor implements RepairStrategy {
    private static final Logger LOG = LoggerFactory.getLogger(ObjectReconstructor.class);
    private static final String NAME = "object-reconstructor";

    private final Cluster cluster;
    private final ObjectReader siblings;

    public ObjectReconstructor(ConfFile conf, Environment environment) {
        cluster = environment.cluster();
        // Repair keeps the nodes busy and no client waits, so a spare that is asked early would only add to the load.
        siblings = new ObjectReader(
                cluster, new NodeClient(environment, conf.section(NAME), 10, 1), MetadataResolver.LATEST);
    }

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public boolean covers(Policy policy) {
        return policy.isErasureCoded();
    }

    @Override
    public int indexAt(int position) {
        return position;
    }

    /** An archive has one home, and a tombstone belongs on every primary. */
    @Override
    public boolean belongsAt(SyncItem item, int position) {
        return item.isTombstone() || item.file().fragmentIndex() == position;
    }

    @Override
    public boolean mayRevert(SyncItem item, int primaries) throws IOException {
        if (item.file().fragmentIndex() >= primaries) {
            LOG.warn(
                    "Keeping {} in {}: its policy has no such fragment index",
                    item.file().name(),
                    item.folder());
            return false;
        }
        return item.durable() || !item.folder().awaitsCommit(item.file());
    }

    /** Each archive can go as soon as its own home has it. */
    @Override
    public boolean revertsWhileSomeAreAway() {
        return true;
    }

    /** Left, right and opposite. */
    @Override
    public IntStream partners(int position, int primaries) {
        return IntStream.of(primaries - 1, 1, primaries / 2).map(step -> (position + step) % primaries);
    }

    /** Each index has a handoff of its own, as in Swift, so that nodes which see different failures still agree. */
    @Override
    public List<Device> handoffsFor(List<Device> handoffs, int position) {
        List<Device> order = new ArrayList<>(handoffs);
        Collections.rotate(order, -position);
        return order;
    }

    @Override
    public SyncPayload make(Policy policy, StoredObject local, int index) throws IOException {
        ArchiveLayout layout = ArchiveLayout.of(cluster, policy);
        Optional<String> conflict = layout.conflictWith(local.dataMetadata());
        if (conflict.isPresent()) {
            throw new IOException(conflict.get());
        }
        if (index == local.file().fragmentIndex()) {
            return SyncPayload.copyOf(local);
        }
        ObjectName name = ObjectName.parse(local.name()).orElseThrow(() -> new IOException("its name is no object's"));
        // The new archive's MD5 is known only at its end, so the receiver works it out.
        Metadata metadata =
                local.dataMetadata().copy().set(MetadataKeys.ETAG, null).set(MetadataKeys.EC_FRAGMENT_INDEX, index);
        return new SyncPayload(metadata, rebuild(new ObjectKey(policy, name), local, layout, index));
    }

    /** The lost archive's bytes, from the others of its version. They throw before their end unless they are proved right. */
    private Body rebuild(ObjectKey key, StoredObject sibling, ArchiveLayout layout, int index) throws IOException {
        long length =
                sibling.dataMetadata().number(MetadataKeys.EC_CONTENT_LENGTH).orElse(-1);
        String etag = sibling.dataMetadata().get(MetadataKeys.EC_ETAG, "").replace("\"", "");
        if (length < 0 || etag.isEmpty() || sibling.length() != layout.archiveLength(length)) {
            throw new IOException("its metadata does not describe an archive of policy "
                    + key.policy().name());
        }
        return length == 0
                ? Body.empty()
                : new RebuiltBody(
                        siblings.readForRebuild(
                                key, sibling.file().timestamp(), etag, length, index, () -> asSource(sibling, layout)),
                        layout,
                        length,
                        etag,
                        index);
    }

    /** This device's own archive spares one of the reads, unless only its MD5 could tell that it is damaged. */
    private static Map<Integer, Body> asSource(StoredObject archive, ArchiveLayout layout) {
        int index = archive.file().fragmentIndex();
        try {
            StoredBytes bytes = archive.bytes();
            return bytes.isCheckedByBlock() && index < layout.codec().totalFragments()
                    ? Map.of(index, bytes.open(new ByteRange(0, archive.length())))
                    : Map.of();
        } catch (IOException e) {
            LOG.warn("Cannot read the local copy of {}: {}", Urls.quote(archive.name()), e.getMessage());
            return Map.of();
        }
    }
}
