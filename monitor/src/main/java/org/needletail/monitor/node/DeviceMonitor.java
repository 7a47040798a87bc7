package org.needletail.monitor.node;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.Policy;
import org.needletail.monitor.audit.AuditFiles;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.Disks;
import org.needletail.node.disk.Folders;
import org.needletail.node.tasks.Fanout;
import org.needletail.object.store.ObjectStore;

/**
 * Looks at a server's devices, each on its own threads, so that one which hangs is reported and holds up no other.
 *
 * @param kind how the names of the server's data folders begin, such as {@code objects}
 */
record DeviceMonitor(Disks disks, String kind, @Nullable ObjectStore objects) {
    private static final Duration PATIENCE = Duration.ofSeconds(5);

    List<DeviceReport> report() throws IOException {
        Map<String, DeviceReport> reports = new TreeMap<>();
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        try (var looks = new Fanout<DeviceReport>(_ -> {})) {
            disks.survey().forEach((name, state) -> {
                if (state == Disks.State.UNMOUNTED) {
                    reports.put(name, DeviceReport.troubled(name, DeviceReport.UNMOUNTED));
                } else if (state != Disks.State.NO_DEVICE) {
                    reports.put(
                            name,
                            DeviceReport.troubled(name, "has not answered within " + PATIENCE.toSeconds() + " s"));
                }
                if (state == Disks.State.USABLE) {
                    looks.start(() -> look(name));
                }
            });
            for (DeviceReport report = looks.nextBefore(deadline);
                    report != null;
                    report = looks.nextBefore(deadline)) {
                reports.put(report.name(), report);
            }
        }
        return List.copyOf(reports.values());
    }

    private DeviceReport look(String name) {
        Disk disk;
        try {
            disk = disks.get(name);
        } catch (DiskUnavailableException e) {
            return DeviceReport.troubled(name, DeviceReport.UNMOUNTED);
        }
        try {
            return disk.call(() -> measure(disk));
        } catch (IOException | UncheckedIOException e) {
            return DeviceReport.troubled(name, "cannot be read: " + e.getMessage());
        }
    }

    private DeviceReport measure(Disk disk) throws IOException {
        FileStore store = disk.store();
        long size = store.getTotalSpace();
        long used = size - store.getUsableSpace();
        if (!Files.isWritable(disk.root())) {
            return DeviceReport.troubled(disk.name(), "cannot be written to");
        }
        long pending = 0;
        List<Integer> layouts = new ArrayList<>();
        for (String name : Folders.list(disk.root())) {
            if (name.startsWith("async_pending")) {
                pending += countUpdates(disk.root().resolve(name), DeviceReport.MAX_COUNT - pending);
            } else if (name.matches("objects-[1-9]\\d{3,8}")) {
                layouts.add(Integer.parseInt(name.substring("objects-".length())));
            }
        }
        Map<String, Long> quarantined = new TreeMap<>();
        for (Path area : Folders.entries(disk.root().resolve("quarantined"))) {
            // Stores and lost records are of no one policy.
            String name = Folders.nameOf(area).equals("records") ? "objects-records" : Folders.nameOf(area);
            quarantined.put(name, count(area, DeviceReport.MAX_COUNT));
        }
        return new DeviceReport(disk.name(), null, size, used, pending, quarantined, layouts, contents(disk));
    }

    private DeviceReport.Contents contents(Disk disk) throws IOException {
        List<String> folders = new ArrayList<>();
        List<String> empty = new ArrayList<>();
        for (Path folder : ownFolders(disk.root())) {
            (holdsAnything(folder, 3) || hasRecords(disk, Folders.nameOf(folder)) ? folders : empty)
                    .add(Folders.nameOf(folder));
        }
        Map<String, Long> setAside = new TreeMap<>();
        for (String area : List.of("protected", "stale")) {
            Deque<Path> left = new ArrayDeque<>(ownFolders(disk.root().resolve(area)));
            for (int files = 0; files < DeviceReport.MAX_COUNT && !left.isEmpty(); ) {
                Path path = left.removeLast();
                if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
                    left.addAll(Folders.entries(path));
                } else {
                    setAside.merge(area, sizeOf(path), Long::sum);
                    files++;
                }
            }
        }
        return new DeviceReport.Contents(
                folders, empty, setAside, kind.equals("objects") ? null : new AuditFiles(disk, kind).report());
    }

    private boolean hasRecords(Disk disk, String folder) throws IOException {
        for (Policy policy : objects == null
                ? List.<Policy>of()
                : objects.cluster().policies().all()) {
            if (policy.qualify(kind).equals(folder)) {
                return requireNonNull(objects).format().hasRecords(disk, policy);
            }
        }
        return false;
    }

    private List<Path> ownFolders(Path parent) throws IOException {
        return Folders.entries(parent).stream()
                .filter(path -> Folders.nameOf(path).matches(kind + "(-\\d+)?"))
                .toList();
    }

    /** Whether something is that far below: a data folder has partitions, they suffixes, and they what is stored. */
    private static boolean holdsAnything(Path folder, int depth) throws IOException {
        if (depth == 0) {
            return true;
        }
        try (DirectoryStream<Path> entries = Files.newDirectoryStream(folder)) {
            for (Path entry : entries) {
                if (holdsAnything(entry, depth - 1)) {
                    return true;
                }
            }
            return false;
        } catch (NoSuchFileException | NotDirectoryException goneOrFile) {
            return false;
        } catch (DirectoryIteratorException e) {
            throw e.getCause();
        }
    }

    private static long sizeOf(Path file) throws IOException {
        try {
            return Files.size(file);
        } catch (NoSuchFileException putBack) {
            return 0;
        }
    }

    private static long countUpdates(Path folder, long limit) throws IOException {
        long count = 0;
        for (Path suffix : Files.isDirectory(folder) ? Folders.entries(folder) : List.<Path>of()) {
            count += count < limit ? count(suffix, limit - count) : 0;
        }
        return count;
    }

    private static long count(Path folder, long limit) throws IOException {
        try (Stream<Path> entries = Files.list(folder)) {
            return entries.limit(limit).count();
        } catch (NoSuchFileException | NotDirectoryException goneOrStray) {
            return 0;
        }
    }
}
