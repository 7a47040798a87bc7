package org.needletail.object.server;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.Partition;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;
import org.needletail.node.server.Backend;
import org.needletail.node.server.NodePath;
import org.needletail.node.voting.Standing;
import org.needletail.object.store.ObjectStore;
import org.needletail.ring.Ring;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Keeps promises through a crash, as empty files {@code DEVICE/promises/POLICY-HASH-BASE-TICKS}. But for {@link #answer}, its methods belong on the disk's threads. */
public final class PromiseFiles {
    /** Ours: gives the names of those in a partition, a line each, for a device that is catching up. */
    public static final String METHOD = "PROMISES";

    private static final Pattern NAME = Pattern.compile("(\\d{1,9})-([0-9a-f]{32})-(\\d{1,18})-(\\d{1,18})");

    private PromiseFiles() {}

    private static String objectOf(DiskFile file) {
        return file.partition().policy().index() + "-" + file.hash();
    }

    private static Path folder(Disk disk) {
        return disk.root().resolve("promises");
    }

    private static Path path(DiskFile file, Reservation promise) {
        return folder(file.disk()).resolve(objectOf(file) + "-" + promise.base + "-" + promise.ticks);
    }

    static void save(DiskFile file, Reservation promise) throws IOException {
        try {
            save(file.disk(), path(file, promise));
        } catch (FileSystemException e) {
            throw new DiskUnavailableException(
                    "cannot write to device " + file.disk().name() + ": " + e, e);
        }
    }

    private static void save(Disk disk, Path path) throws IOException {
        DurableFiles.createFolders(folder(disk));
        DurableFiles.createEmpty(path);
        DurableFiles.syncFolders(disk.root(), folder(disk));
    }

    public static Response answer(ObjectStore store, Request request) throws IOException {
        Partition partition = store.partition(NodePath.parse(request.path(), 0, 0), request);
        Standing standing = store.standingIn(partition);
        Ring ring = store.rings().objectRing(partition.policy());
        String policy = partition.policy().index() + "-";
        String names = partition.disk().call(() -> Folders.list(folder(partition.disk()))).stream()
                .filter(name -> NAME.matcher(name).matches()
                        && name.startsWith(policy)
                        && ring.partition(name.substring(policy.length())) == partition.number())
                .collect(Collectors.joining("\n"));
        return Response.of(200, "text/plain", Text.encode(names))
                .header(Backend.STANDING, Objects.toString(standing, null));
    }

    /** Makes another device's promise this one's too. */
    public static void adopt(Disk disk, String name) throws IOException {
        if (!NAME.matcher(name).matches()) {
            throw new IOException("a promise has the name " + Urls.quote(name));
        }
        save(disk, folder(disk).resolve(name));
    }

    /** Unsynced, since a promise that comes back is only kept for longer. */
    static void remove(DiskFile file, Reservation promise) throws IOException {
        Files.deleteIfExists(path(file, promise));
    }

    interface Listener {
        void accept(int policy, String hash, Reservation promise);
    }

    /** Tells of each promise. Their writers are gone. */
    static void load(Disk disk, Listener each) throws IOException {
        for (String name : Folders.list(folder(disk))) {
            Matcher parts = NAME.matcher(name);
            if (parts.matches()) {
                var promise =
                        new Reservation("", "PUT", Long.parseLong(parts.group(3)), Long.parseLong(parts.group(4)));
                promise.revoke();
                each.accept(Integer.parseInt(parts.group(1)), parts.group(2), promise);
            }
        }
    }
}
