package org.needletail.replicator;

import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.StoredObject;
import org.needletail.replicator.pass.RepairStrategy;
import org.needletail.replicator.ssync.SyncItem;
import org.needletail.replicator.ssync.SyncPayload;
import org.needletail.ring.Device;

/** Every primary holds the same bytes, so each compares with all the others, and repair is copying. */
public final class ObjectReplicator implements RepairStrategy {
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
    public boolean belongsAt(SyncItem item, int position) {
        return true;
    }

    @Override
    public boolean mayRevert(SyncItem item, int primaries) {
        return true;
    }

    @Override
    public boolean revertsWhileSomeAreAway() {
        return false;
    }

    @Override
    public IntStream partners(int position, int primaries) {
        return IntStream.range(0, primaries).filter(other -> other != position);
    }

    /** In the ring's order, which is where writes have gone meanwhile. */
    @Override
    public List<Device> handoffsFor(List<Device> handoffs, int position) {
        return handoffs;
    }

    @Override
    public SyncPayload make(Policy policy, StoredObject local, int index) throws IOException {
        return SyncPayload.copyOf(local);
    }
}
