package org.needletail.node.reclaim;

import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import org.needletail.node.disk.Disk;
import org.needletail.ring.Device;

/**
 * What one ring places on its devices.
 *
 * @param name such as {@code objects-1} or {@code containers}
 * @param devices those of the ring, as it is now
 */
public record DataFolder(String name, Supplier<List<Device>> devices) {

    public Path on(Disk disk) {
        return disk.root().resolve(name);
    }

    /** Where a stale device's copies are set aside. */
    public Path staleOn(Disk disk) {
        return disk.root().resolve("stale").resolve(name);
    }

    public Path quarantinedOn(Disk disk) {
        return disk.root().resolve("quarantined").resolve(name);
    }
}
