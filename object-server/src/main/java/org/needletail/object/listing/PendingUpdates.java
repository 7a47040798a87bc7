package org.needletail.object.listing;

import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import org.needletail.common.ObjectName;
import org.needletail.common.PathHasher;
import org.needletail.common.Text;
import org.needletail.common.conf.Policy;
import org.needletail.common.disk.Disk;
import org.needletail.common.disk.DiskUnavailableException;
import org.needletail.common.disk.DurableFiles;
import org.needletail.common.pickle.Pickle;

/** The updates that wait on a device for the object updater: Swift's async pendings. */
final class PendingUpdates {
    private final PathHasher hasher;

    PendingUpdates(PathHasher hasher) {
        this.hasher = hasher;
    }

    void save(Disk disk, Policy policy, ListingUpdate update) throws IOException {
        Map<String, String> headers = new LinkedHashMap<>();
        update.headers().forEach((name, value) -> headers.put(Text.toLatin1(name), Text.toLatin1(value)));
        ObjectName name = update.name();
        byte[] pickle = Pickle.write(Map.of(
                "op",
                update.method(),
                "account",
                name.account(),
                "container",
                name.container(),
                "obj",
                name.object(),
                "headers",
                headers));
        String hash = hasher.hash(name.path());
        Path file = disk.root()
                .resolve(policy.qualify("async_pending"))
                .resolve(hash.substring(hash.length() - 3))
                .resolve(hash + "-" + update.timestamp().internal());
        try {
            disk.run(() -> DurableFiles.write(disk.root(), disk.root().resolve(policy.qualify("tmp")), file, pickle));
        } catch (IOException e) {
            throw new DiskUnavailableException("cannot save a listing update on device " + disk.name() + ": " + e, e);
        }
    }
}
