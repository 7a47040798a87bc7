package org.needletail.monitor.node;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.needletail.cluster.Fanout;
import org.needletail.common.disk.Disk;
import org.needletail.common.disk.DiskUnavailableException;
import org.needletail.common.disk.Disks;
import org.needletail.common.disk.Folders;

/** Looks at a server's devices, each on its own threads, so that one which hangs is reported and holds up no other. */
record Devices(Disks disks) {
    private static final Duration PATIENCE = Duration.ofSeconds(5);

    List<DeviceReport> report() throws IOException {
        Map<String, DeviceReport> reports = new TreeMap<>();
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        try (var looks = new Fanout<DeviceReport>(_ -> {})) {
            for (String name : Folders.list(disks.root())) {
                if (Disks.isDeviceName(name)
                        && !Files.isRegularFile(disks.root().resolve(name))) {
                    reports.put(
                            name,
                            DeviceReport.troubled(name, "has not answered within " + PATIENCE.toSeconds() + " s"));
                    looks.start(() -> look(name));
                }
            }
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

    private static DeviceReport measure(Disk disk) throws IOException {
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
            quarantined.put(Folders.nameOf(area), count(area, DeviceReport.MAX_COUNT));
        }
        return new DeviceReport(disk.name(), null, size, used, pending, quarantined, layouts);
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
