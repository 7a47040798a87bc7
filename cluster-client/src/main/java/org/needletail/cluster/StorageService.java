package org.needletail.cluster;

import java.util.List;
import java.util.Optional;
import org.needletail.common.disk.Disks;

/** What an account, container or object server's conf runs. */
public interface StorageService extends Service {
    Disks disks();

    /** One for each data folder that repair has been through, on the devices that work. */
    default List<RepairReport> repairReports() {
        return List.of();
    }

    /** Empty unless this process has made a pass of object repair. */
    default Optional<RepairBacklog> backlog() {
        return Optional.empty();
    }
}
