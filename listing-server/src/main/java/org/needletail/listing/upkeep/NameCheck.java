package org.needletail.listing.upkeep;

import java.io.IOException;
import org.needletail.cluster.Environment;
import org.needletail.common.PathHasher;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseSummary;

/** A database's stored name has no checksum but the hash that it lies under. */
public final class NameCheck {
    static final String MISMATCH = "its name does not give its hash";

    private final PathHasher hasher;

    public NameCheck(Environment environment) {
        hasher = environment.cluster().conf().hasher();
    }

    boolean passes(Database database, DatabaseSummary summary) {
        return hasher.hash(summary.path()).equals(database.location().hash());
    }

    /** Comes before anything is done in that name. */
    public void require(Database database, DatabaseSummary summary) throws IOException {
        if (!passes(database, summary)) {
            throw new IOException(
                    MISMATCH + "; it is damaged, or swift_hash_path_prefix or swift_hash_path_suffix is wrong");
        }
    }
}
