package org.needletail.cluster.download;

import java.io.IOException;
import org.needletail.common.Timestamp;

/** The newest state that a read has seen is not on a majority of the primaries, so a later read could miss it. */
public final class UnsettledException extends IOException {
    private final transient ReplicaState newest;
    private final transient Timestamp contestedBy;
    private final boolean contestIsLive;

    UnsettledException(ReplicaState newest, Timestamp contestedBy, boolean contestIsLive) {
        super("its primaries do not agree");
        this.newest = newest;
        this.contestedBy = contestedBy;
        this.contestIsLive = contestIsLive;
    }

    public ReplicaState newest() {
        return newest;
    }

    /** The timestamp of a conditional write which was promised that this version would not count; zero for none. */
    public Timestamp contestedBy() {
        return contestedBy;
    }

    /** Whether that write may still be under way. */
    public boolean contestIsLive() {
        return contestIsLive;
    }
}
