package org.needletail.reconstructor;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.needletail.cluster.ArchiveLayout;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.download.ArchiveRebuilder;
import org.needletail.common.ObjectName;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Policy;
import org.needletail.object.diskfile.StoredObject;
import org.needletail.object.repair.Strategy;
import org.needletail.object.ssync.Payload;
import org.needletail.ring.Device;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/** Each primary holds an archive of its own index. One that is on the wrong device is copied home, and one that is lost is rebuilt. */
public final class ObjectReconstructor implements Strategy {
    private static final String NAME = "object-reconstructor";

    private final Cluster cluster;
    private final ArchiveRebuilder rebuilder;

    public ObjectReconstructor(ConfFile conf, Environment environment) {
        cluster = environment.cluster();
        // Repair keeps the nodes busy and no client waits, so a spare that is asked early would only add to the load.
        rebuilder = new ArchiveRebuilder(cluster, new NodeClient(environment, conf.section(NAME), 10, 1));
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

    /** Left, right and opposite. */
    @Override
    public IntStream partners(int position, int primaries) {
        return IntStream.of(primaries - 1, 1, primaries / 2).map(step -> (position + step) % primaries);
    }

    /** Each index has a handoff of its own, as in Swift, so that nodes which see different failures still agree. */
    @Override
    public List<Device> standIns(List<Device> handoffs, int position) {
        List<Device> order = new ArrayList<>(handoffs);
        Collections.rotate(order, -position);
        return order;
    }

    @Override
    public Payload make(Policy policy, StoredObject local, int index) throws IOException {
        ArchiveLayout layout = ArchiveLayout.of(cluster, policy);
        Optional<String> conflict = layout.conflictWith(local.dataMetadata());
        if (conflict.isPresent()) {
            throw new IOException(conflict.get());
        }
        if (index == local.file().fragmentIndex()) {
            return Payload.copyOf(local);
        }
        ObjectName name = ObjectName.parse(local.name()).orElseThrow(() -> new IOException("its name is no object's"));
        // The new archive's MD5 is known only at its end, so the receiver works it out.
        Headers metadata = local.dataMetadata().copy().set(Http.ETAG, null).set(ObjectHeaders.EC_FRAGMENT_INDEX, index);
        return new Payload(
                metadata, rebuilder.rebuild(policy, name, local.file().timestamp(), metadata, index));
    }
}
