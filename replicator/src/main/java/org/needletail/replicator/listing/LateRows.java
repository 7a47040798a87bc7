package org.needletail.replicator.listing;

import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import org.needletail.cluster.wire.Target;
import org.needletail.common.Timestamp;
import org.needletail.common.Urls;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.replication.ListingPull;
import org.needletail.listing.rows.ListingMetadata;
import org.needletail.ring.Device;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * An upload that loses the race with its container's delete removes its object. If its proxy died first, this brings the
 * container back, so that the object does not stay hidden.
 */
record LateRows(ListingPull pull, InstantSource clock) {
    private static final Logger LOG = LoggerFactory.getLogger(LateRows.class);
    private static final Duration PATIENCE = Duration.ofHours(1);

    void reviveIfAnyRemain(Database database, DatabaseSummary summary, List<Device> primaries) throws IOException {
        Timestamp deletedAt = summary.lifetime().deletedAt();
        if (!summary.isDeletedByAgreement()
                || summary.isEmpty()
                || clock.instant().isBefore(deletedAt.toInstant().plus(PATIENCE))) {
            return;
        }
        // This replica may only have missed the objects' deletes.
        for (Device primary : primaries) {
            if (!pull.catchUpWith(
                    Target.forReplication(primary, database.location().partition()), database)) {
                return;
            }
        }
        var unmarked = new ListingMetadata(Map.of(
                DatabaseSummary.AGREED_DELETE, new ListingMetadata.Item("", new Timestamp(deletedAt.ticks() + 1, 0))));
        database.change(tables -> {
            if (!tables.summary().isEmpty()) {
                LOG.warn(
                        "{} was deleted, but objects have arrived in it since; it is listed again",
                        Urls.quote(summary.path()));
                tables.header().setMetadata(tables.summary().metadata().merge(unmarked));
            }
        });
    }
}
