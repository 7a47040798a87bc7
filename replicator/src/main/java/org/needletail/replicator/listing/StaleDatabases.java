package org.needletail.replicator.listing;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.needletail.listing.database.ListingNode;
import org.needletail.listing.upkeep.DatabaseSweep;
import org.needletail.node.disk.Disk;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Brings a stale device back into service. Any row or header of its databases may have been deleted since, so all are
 * set aside, and the other replicas refill it.
 */
record StaleDatabases(ListingNode node, DatabaseSweep sweep) {
    private static final Logger LOG = LoggerFactory.getLogger(StaleDatabases.class);

    void setAside(Predicate<Disk> inRing) throws IOException, InterruptedException {
        Set<Path> failed = ConcurrentHashMap.newKeySet();
        sweep.run(
                disk -> inRing.test(disk) && !node.isInService(disk),
                database -> {
                    Disk disk = database.location().disk();
                    try {
                        Path aside = database.setAside(node.folder().staleOn(disk));
                        LOG.error(
                                "Set {} aside as {}, because its device has missed deletes",
                                database.location(),
                                aside);
                    } catch (IOException e) {
                        failed.add(disk.root());
                        throw e;
                    }
                },
                disk -> {
                    try {
                        if (!failed.contains(disk.root())) {
                            node.watermarks()
                                    .readmit(
                                            disk,
                                            node.folder(),
                                            node.watermarks().reclaimedBefore(node.folder()));
                        }
                    } catch (IOException e) {
                        LOG.error("Device {} stays out of service: {}", disk.name(), e.toString());
                    }
                });
    }
}
