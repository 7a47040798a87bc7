package org.needletail.node;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.needletail.node.disk.Disks;
import org.needletail.node.disk.HashCheck;
import org.needletail.node.reclaim.RepairBacklog;
import org.needletail.node.reclaim.RepairReport;
import org.needletail.node.reclaim.Unquarantine;
import org.needletail.node.voting.Voters;

/** What an account, container or object server's conf runs. */
public interface StorageService extends Service {
    Disks disks();

    /** One for each data folder that repair has been through, on the devices that work. */
    List<RepairReport> repairReports();

    HashCheck hashCheck();

    void unquarantine(Unquarantine run) throws IOException;

    /** Empty unless this process has made a pass of object repair. */
    default Optional<RepairBacklog> backlog() {
        return Optional.empty();
    }

    /** One for each ring that has strong consistency. */
    List<Voters> voters();
}
