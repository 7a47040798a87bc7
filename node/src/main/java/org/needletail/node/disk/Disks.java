package org.needletail.node.disk;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.needletail.common.Urls;
import org.needletail.common.conf.Section;
import org.slf4j.LoggerFactory;

/** The devices under a node's {@code devices} folder. */
public final class Disks implements AutoCloseable {

    private final Path root;
    private final boolean mountCheck;
    private final int threadsPerDisk;
    private final Disk.Timeouts timeouts;
    private final ConcurrentMap<String, Disk> known = new ConcurrentHashMap<>();

    /** What a name in the {@code devices} folder is. */
    public enum State {
        USABLE,
        UNMOUNTED,
        /** A file that somebody left there. */
        NO_DEVICE,
        HUNG
    }

    public Disks(Path root, boolean mountCheck, int threadsPerDisk) {
        this(root, mountCheck, threadsPerDisk, Disk.Timeouts.USUAL);
    }

    Disks(Path root, boolean mountCheck, int threadsPerDisk, Disk.Timeouts timeouts) {
        this.timeouts = timeouts;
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
            SortedMap<String, State> found = disks.survey();
            found.forEach((name, state) -> {
                if (state == State.HUNG) {
                    LoggerFactory.getLogger(Disks.class)
                            .error(
                                    "Device {} does not answer, and is left out until it does; look for its errors in"
                                            + " the kernel's log",
                                    root.resolve(name));
                }
            });
            if (!found.containsValue(State.USABLE) && !found.containsValue(State.HUNG)) {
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
        for (int i = 0; i < name.length(); i++) {
            char c = name.charAt(i);
            if (c > 'z' ? c != '~' : !Character.isLetterOrDigit(c) && c != '_' && c != '-' && (c != '.' || i == 0)) {
                return false;
            }
        }
        return !name.isEmpty() && name.length() <= 255;
    }

    /** The device, if it is there now. Checked each time: an unmounted disk's writes would fill the root disk. */
    public Disk get(String name) throws DiskUnavailableException {
        Disk disk = known.get(name);
        if (disk != null && disk.mountCheck.stands()) {
            return disk;
        }
        if (disk == null && isDeviceName(name) && isListed(name)) {
            disk = named(name);
        }
        if (disk == null || stateOf(disk) != State.USABLE) {
            throw new DiskUnavailableException("device " + Urls.quote(name) + " is missing or not mounted");
        }
        disk.mountCheck.passed();
        return disk;
    }

    /** The devices that are there now, and answer, by name. */
    public List<Disk> available() throws IOException {
        return survey().entrySet().stream()
                .filter(device -> device.getValue() == State.USABLE)
                .map(device -> named(device.getKey()))
                .toList();
    }

    /** Looks at all of them at once, and waits only a few seconds for one that hangs. */
    public SortedMap<String, State> survey() throws IOException {
        Map<String, Future<State>> looks = new TreeMap<>();
        for (String name : Folders.list(root)) {
            if (isDeviceName(name)) {
                var look = new FutureTask<>(() -> stateOf(named(name)));
                Thread.startVirtualThread(look);
                looks.put(name, look);
            }
        }
        long deadline = System.nanoTime() + timeouts.probe().toNanos();
        SortedMap<String, State> states = new TreeMap<>();
        for (Map.Entry<String, Future<State>> look : looks.entrySet()) {
            try {
                states.put(look.getKey(), look.getValue().get(deadline - System.nanoTime(), TimeUnit.NANOSECONDS));
            } catch (TimeoutException | ExecutionException hangsOrRefused) {
                states.put(look.getKey(), State.HUNG);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException();
            }
        }
        return states;
    }

    /** The device that has this file, whatever its state. */
    public Disk holding(Path file) {
        return named(root.relativize(file).getName(0).toString());
    }

    private Disk named(String name) {
        return known.computeIfAbsent(name, _ -> new Disk(root.resolve(name), threadsPerDisk, timeouts));
    }

    /** A listing, unlike a {@code stat}, asks nothing of what is mounted on the names. */
    private boolean isListed(String name) {
        try {
            return Folders.list(root).contains(name);
        } catch (IOException e) {
            return false;
        }
    }

    private State stateOf(Disk disk) throws DiskUnavailableException {
        try {
            return disk.probe(() -> stateOf(disk.root()));
        } catch (DiskUnavailableException hung) {
            throw hung;
        } catch (IOException e) {
            return State.UNMOUNTED;
        }
    }

    private State stateOf(Path device) throws IOException {
        if (!Files.isDirectory(device)) {
            return Files.isRegularFile(device) ? State.NO_DEVICE : State.UNMOUNTED;
        }
        // Swift's marker file stands in for a mount point in containers.
        boolean mounted = !mountCheck
                || !Files.getAttribute(device, "unix:dev").equals(Files.getAttribute(root, "unix:dev"))
                || Files.isRegularFile(device.resolve(".ismount"));
        return mounted ? State.USABLE : State.UNMOUNTED;
    }

    @Override
    public void close() {
        known.values().forEach(Disk::shutdown);
    }
}
