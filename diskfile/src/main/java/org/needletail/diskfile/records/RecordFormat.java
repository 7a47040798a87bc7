package org.needletail.diskfile.records;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.DiskFormatName;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.DiskFormat;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.Partition;
import org.needletail.diskfile.swift.SwiftDiskFormat;
import org.needletail.diskfile.swift.SwiftPartition;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.HashCheck;

/** Serves each policy in the format that it asks for, and from both while a device still has objects in the other. */
public final class RecordFormat implements DiskFormat {
    /** Longer bodies are files. A record is written twice, first to the log, and that costs more from here on. */
    static final int MAX_BODY = 128 << 10;

    final Setup setup;
    final SwiftDiskFormat files;

    private final Map<Disk, RecordDevice> devices = new ConcurrentHashMap<>();

    private @Nullable Engine engine;
    private boolean isClosed;

    public RecordFormat(Setup setup) {
        this.setup = setup;
        files = new SwiftDiskFormat(setup);
        if (setup.policies().all().stream().anyMatch(this::writesRecords)) {
            var _ = engine();
        }
    }

    boolean writesRecords(Policy policy) {
        return setup.policies().diskFormat(policy) == DiskFormatName.NEEDLETAIL;
    }

    private synchronized Engine engine() {
        if (isClosed) {
            throw new IllegalStateException("the server has stopped");
        }
        engine = engine == null ? new Engine() : engine;
        return engine;
    }

    private RecordDevice device(Disk disk) {
        return devices.computeIfAbsent(
                disk,
                _ -> new RecordDevice(
                        this,
                        disk,
                        new StoreOpener(disk, this::engine, () -> setup.onLoss().accept(disk))));
    }

    @Override
    public Partition partition(Disk disk, Policy policy, int number) {
        SwiftPartition folder = files.partition(disk, policy, number);
        RecordDevice device = device(disk);
        return device.mayHaveRecords(policy) ? new RecordPartition(device, folder) : folder;
    }

    @Override
    public List<Partition> partitions(Disk disk, Policy policy) throws IOException {
        List<Partition> folders = files.partitions(disk, policy);
        if (!device(disk).mayHaveRecords(policy)) {
            return folders;
        }
        RecordStore store = device(disk).forReading(policy);
        return Stream.concat(
                        folders.stream().map(Partition::number),
                        store == null ? Stream.empty() : store.partitions(policy, Integer.MAX_VALUE).stream())
                .distinct()
                .map(number -> partition(disk, policy, number))
                .toList();
    }

    @Override
    public List<Integer> policyIndexes(Disk disk) throws IOException {
        return files.policyIndexes(disk);
    }

    @Override
    public long partitionsChangedAt(Disk disk, Policy policy) {
        return files.partitionsChangedAt(disk, policy);
    }

    @Override
    public void removeAbandonedWrites(Disk disk, Policy policy) {
        files.removeAbandonedWrites(disk, policy);
    }

    @Override
    public HashCheck hashCheck() {
        return files.hashCheck();
    }

    @Override
    public String verifySetAside(Disk disk, Path path, ObjectFile file) throws IOException {
        return files.verifySetAside(disk, path, file);
    }

    @Override
    public long headroom(Disk disk) {
        return device(disk).headroom();
    }

    @Override
    public void compact(Disk disk) throws IOException {
        device(disk).compact();
    }

    @Override
    public boolean hasRecords(Disk disk, Policy policy) throws IOException {
        RecordStore store = device(disk).mayHaveRecords(policy) ? device(disk).forReading(policy) : null;
        return store != null && !store.partitions(policy, 1).isEmpty();
    }

    @Override
    public boolean isConverting(Disk disk, Policy policy) throws IOException {
        return device(disk).isConverting(policy);
    }

    @Override
    public void finishConversion(Disk disk, Policy policy) throws IOException {
        device(disk).finishConversion(policy);
    }

    @Override
    public boolean isExclusive(Disk disk) {
        return setup.policies().all().stream().anyMatch(device(disk)::mayHaveRecords);
    }

    @Override
    public void close() {
        synchronized (this) {
            isClosed = true;
        }
        List<CompletableFuture<Boolean>> closing =
                devices.values().stream().map(RecordDevice::close).toList();
        boolean allClosed = CompletableFuture.allOf(closing.toArray(CompletableFuture<?>[]::new))
                .thenApply(_ -> true)
                .completeOnTimeout(false, 10, TimeUnit.SECONDS)
                .join();
        synchronized (this) {
            if (allClosed && engine != null) {
                engine.close();
            }
        }
    }
}
