package org.needletail.object;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.needletail.diskfile.DiskFile;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.reclaim.RepairBacklog;
import org.needletail.node.reclaim.Unquarantine;

/** One node's own part in repair, beside what it answers to others. */
public interface Repairer extends AutoCloseable {
    List<Daemon> daemons();

    /** From now on passes repeat, and hints are followed. */
    void daemonsStarted();

    /** Gets a quarantined copy replaced. It may block. */
    void replace(DiskFile damaged);

    /** Empty until a pass has taken stock. */
    Optional<RepairBacklog> backlog();

    void unquarantine(Unquarantine run) throws IOException;

    @Override
    void close();
}
