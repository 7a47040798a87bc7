package org.needletail.lifepoints.health;

import java.io.IOException;
import java.util.Optional;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.QuorumHead;
import org.needletail.lifepoints.BodyOwner;
import org.needletail.lifepoints.layer.StoredCopies;
import org.needletail.node.disk.Disk;
import org.needletail.object.store.ObjectStore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Undoes on one node's devices all that Swift could not serve or repair: pointers, bodies, and offsets of ours. */
record SwiftRollback(ObjectStore store, LayoutConverter converter, BodyCheck bodies) {
    static final String NAME = "lifepoint-homecoming";
    private static final Logger LOG = LoggerFactory.getLogger(SwiftRollback.class);

    /** Throws if anything is left. */
    void run() throws IOException, InterruptedException {
        int failures = 0;
        for (Disk disk : store.disks().available()) {
            failures += new DeviceScan(store, disk)
                    .run(DeviceScan.Mark.START, Long.MAX_VALUE, this::visit)
                    .failures();
        }
        if (failures > 0) {
            throw new IOException(
                    failures
                            + " objects could not be moved back, for the causes in the log; see docs/lifepoints.md, and run this again");
        }
    }

    private void visit(ObjectKey key, ObjectInfo local) throws IOException {
        Optional<BodyOwner> owner = BodyOwner.of(key);
        if (owner.isPresent()) {
            // It may first have to bring its pointer back.
            bodies.run(key);
            bringHome(owner.get().home(store.cluster().policies()));
            if (converter.copies().headPrimaries(key).current().isPresent()) {
                throw new IOException("no object points at this body, and nothing shows that it may go");
            }
        } else if (StoredCopies.isForeignToSwift(local)) {
            bringHome(key);
        }
    }

    private void bringHome(ObjectKey home) throws IOException {
        QuorumHead primaries = converter.copies().headPrimaries(home);
        if (!primaries.isComplete()) {
            throw new IOException("not all of its primaries answer");
        }
        ObjectInfo object =
                primaries.current().filter(StoredCopies::isForeignToSwift).orElse(null);
        if (object != null) {
            converter.bringHome(home, object);
            bodies.runFor(object);
            LOG.info("Moved {} back into its container's policy", home.name());
        }
    }
}
