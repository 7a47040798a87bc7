package org.needletail.cluster;

import java.util.Optional;
import org.needletail.common.disk.Disks;

/** What an account, container or object server's conf runs. */
public interface StorageService extends Service {
    Disks disks();

    /** Empty unless this process has made a pass of object repair. */
    default Optional<RepairBacklog> backlog() {
        return Optional.empty();
    }
}
