package org.needletail.common.disk;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.regex.Pattern;
import org.needletail.common.Urls;
import org.needletail.common.conf.Section;
import org.slf4j.LoggerFactory;

/** The devices under a node's {@code devices} folder. */
public final class Disks implements AutoCloseable {
    private static final Pattern DEVICE_NAME = Pattern.compile("[A-Za-z0-9_~-][A-Za-z0-9_.~-]{0,254}");

    private final Path root;
    private final boolean mountCheck;
    private final int threadsPerDisk;
    private final Duration stuckAfter;
    private final ConcurrentMap<String, Disk> known = new ConcurrentHashMap<>();

    public Disks(Path root, boolean mountCheck, int threadsPerDisk) {
        this(root, mountCheck, threadsPerDisk, Duration.ofMinutes(1));
    }

    Disks(Path root, boolean mountCheck, int threadsPerDisk, Duration stuckAfter) {
        this.stuckAfter = stuckAfter;
        this.root = root;
        this.mountCheck = mountCheck;
        this.threadsPerDisk = threadsPerDisk;
    }

    public static Disks from(Section conf) {
        Path root = conf.path("devices", "/srv/node");
        if (!Files.isDirectory(root)) {
            throw conf.problem(
                    "devices",
                    "is " + root + ", which is not a folder; create it, with one folder in it for each device");
        }
        var disks = new Disks(root, conf.bool("mount_check", true), conf.integer("disk_threads", 8, 1, 1024));
        try {
            if (disks.available().isEmpty()) {
                LoggerFactory.getLogger(Disks.class)
                        .warn("No device is mounted in {}. For plain folders there, set mount_check = false.", root);
            }
        } catch (IOException e) {
            throw conf.problem("devices", "cannot be read (" + e + "); check its permissions");
        }
        return disks;
    }

    public Path root() {
        return root;
    }

    /** Whether a name from the wire is safe to use as one step of a path. */
    public static boolean isDeviceName(String name) {
        return DEVICE_NAME.matcher(name).matches();
    }

    /** The device, if it is there now. Checked each time: an unmounted disk's writes would fill the root disk. */
    public Disk get(String name) throws DiskUnavailableException {
        Disk disk = known.get(name);
        if (disk != null && isUsable(disk.root())) {
            return disk;
        }
        if (!isDeviceName(name) || !isUsable(root.resolve(name))) {
            throw new DiskUnavailableException("device " + Urls.quote(name) + " is missing or not mounted");
        }
        return known.computeIfAbsent(name, _ -> new Disk(root.resolve(name), threadsPerDisk, stuckAfter));
    }

    /** The devices that are there now, by name. */
    public List<Disk> available() throws IOException {
        List<Disk> disks = new ArrayList<>();
        for (String name : new TreeSet<>(Folders.list(root))) {
            if (isDeviceName(name) && isUsable(root.resolve(name))) {
                disks.add(get(name));
            }
        }
        return disks;
    }

    private boolean isUsable(Path device) {
        if (!Files.isDirectory(device)) {
            return false;
        }
        try {
            // Swift's marker file stands in for a mount point in containers.
            return !mountCheck
                    || !Files.getAttribute(device, "unix:dev").equals(Files.getAttribute(root, "unix:dev"))
                    || Files.isRegularFile(device.resolve(".ismount"));
        } catch (IOException e) {
            return false;
        }
    }

    @Override
    public void close() {
        known.values().forEach(Disk::shutdown);
    }
}
