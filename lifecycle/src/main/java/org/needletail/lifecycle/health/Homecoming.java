package org.needletail.lifecycle.health;

import java.io.IOException;
import java.util.Optional;
import org.needletail.cluster.lifepoints.Address;
import org.needletail.cluster.lifepoints.Census;
import org.needletail.cluster.lifepoints.Description;
import org.needletail.common.disk.Disk;
import org.needletail.object.diskfile.ObjectStore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Undoes on one node's devices all that Swift could not serve or repair: pointers, bodies, and offsets of ours. */
record Homecoming(ObjectStore store, Mover mover, BodyCheckup bodies) {
    static final String NAME = "lifepoint-homecoming";
    private static final Logger LOG = LoggerFactory.getLogger(Homecoming.class);

    /** Throws if anything is left. */
    void run() throws IOException, InterruptedException {
        int failures = 0;
        for (Disk disk : store.disks().available()) {
            failures += new Walk(store, disk)
                    .run(Walk.Mark.START, Long.MAX_VALUE, this::visit)
                    .failures();
        }
        if (failures > 0) {
            throw new IOException(
                    failures
                            + " objects could not be brought home, for the causes in the log; see docs/lifepoints.md, and run this again");
        }
    }

    private void visit(Address address, Description local) throws IOException {
        Optional<Address.Owner> owner = address.owner();
        if (owner.isPresent()) {
            // It may first have to bring its pointer back.
            bodies.run(address);
            bringHome(new Address(
                    store.cluster().policies().byIndex(owner.get().policy()).orElseThrow(),
                    owner.get().name()));
            if (mover.copies().census(address).current().isPresent()) {
                throw new IOException("no object points at this body, and nothing shows that it may go");
            }
        } else if (local.isForeignToSwift()) {
            bringHome(address);
        }
    }

    private void bringHome(Address home) throws IOException {
        Census census = mover.copies().census(home);
        if (!census.isComplete()) {
            throw new IOException("not all of its primaries answer");
        }
        Description object =
                census.current().filter(Description::isForeignToSwift).orElse(null);
        if (object != null) {
            mover.bringHome(home, object);
            bodies.runFor(object);
            LOG.info("Brought {} home", home.name());
        }
    }
}
