package org.needletail.replicator;

import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.needletail.common.conf.Policy;
import org.needletail.object.diskfile.ObjectFile;
import org.needletail.object.diskfile.StoredObject;
import org.needletail.object.repair.Strategy;
import org.needletail.object.ssync.Payload;
import org.needletail.ring.Device;

/** Every primary holds the same bytes, so each compares with all the others, and repair is copying. */
public final class ObjectReplicator implements Strategy {
    @Override
    public String name() {
        return "object-replicator";
    }

    @Override
    public boolean covers(Policy policy) {
        return !policy.isErasureCoded();
    }

    @Override
    public int indexAt(int position) {
        return ObjectFile.NO_INDEX;
    }

    @Override
    public IntStream partners(int position, int primaries) {
        return IntStream.range(0, primaries).filter(other -> other != position);
    }

    /** In the ring's order, which is where writes have gone meanwhile. */
    @Override
    public List<Device> standIns(List<Device> handoffs, int position) {
        return handoffs;
    }

    @Override
    public Payload make(Policy policy, StoredObject local, int index) throws IOException {
        return Payload.copyOf(local);
    }
}
