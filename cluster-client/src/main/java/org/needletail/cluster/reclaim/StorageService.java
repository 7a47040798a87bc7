package org.needletail.cluster.reclaim;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.HashCheck;
import org.needletail.cluster.RepairBacklog;
import org.needletail.cluster.RepairReport;
import org.needletail.cluster.Service;
import org.needletail.common.disk.Disks;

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
}
