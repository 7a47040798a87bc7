package org.needletail.diskfile.records;

import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.needletail.common.Md5;
import org.needletail.common.Metadata;
import org.needletail.common.PathHasher;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.DiskFormatName;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.SwiftConf;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.DiskFormat;
import org.needletail.diskfile.FileMetadata;
import org.needletail.diskfile.FileSelector;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.ObjectGuard;
import org.needletail.diskfile.Partition;
import org.needletail.diskfile.PendingFile;
import org.needletail.diskfile.ReclaimTimes;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Disks;
import org.rocksdb.FlushOptions;

/** One device of a node, in one format, with a replicated policy and an erasure-coded one. */
final class TestDevice implements AutoCloseable {
    final Path root;
    final Policy replicas;
    final Policy archives;
    final AtomicInteger losses = new AtomicInteger();
    final AtomicInteger quarantines = new AtomicInteger();
    final RecordFormat format;
    final Disk disk;
    volatile Timestamp horizon = Timestamp.ZERO;

    private final Disks disks;
    private final PathHasher hasher;

    TestDevice(Path node, DiskFormatName name) throws IOException {
        this(node, name, "test");
    }

    TestDevice(Path node, DiskFormatName name, String hashSuffix) throws IOException {
        root = Files.createDirectories(node.resolve("devices/d1"));
        Files.writeString(node.resolve("swift.conf"), """
                [swift-hash]
                swift_hash_path_suffix = %s
                [storage-policy:0]
                name = replicas
                default = yes
                disk_format = %2$s
                [storage-policy:1]
                name = archives
                disk_format = %2$s
                policy_type = erasure_coding
                ec_type = isa_l_rs_vand
                ec_num_data_fragments = 4
                ec_num_parity_fragments = 2
                """.formatted(hashSuffix, name.word()));
        SwiftConf conf = SwiftConf.read(node);
        hasher = conf.hasher();
        replicas = conf.policies().all().getFirst();
        archives = conf.policies().all().getLast();
        disks = new Disks(root.getParent(), false, 2);
        disk = disks.get("d1");
        format = new RecordFormat(new DiskFormat.Setup(
                hasher,
                conf.policies(),
                InstantSource.system(),
                new ReclaimTimes(Duration.ZERO, Duration.ZERO),
                _ -> horizon,
                ObjectGuard.NONE,
                _ -> quarantines.incrementAndGet(),
                _ -> losses.incrementAndGet()));
    }

    static Timestamp at(long second) {
        return new Timestamp(second * Timestamp.TICKS_PER_SECOND, 0);
    }

    static byte[] bytesOf(String name, int length) {
        byte[] bytes = new byte[length];
        new Random(name.hashCode()).nextBytes(bytes);
        return bytes;
    }

    Partition partition(Policy policy) {
        return format.partition(disk, policy, 7);
    }

    DiskFile object(Policy policy, String name) {
        return partition(policy).object(hasher.hash("/a/c/" + name));
    }

    void put(Policy policy, String name, String file, byte[] body) throws IOException {
        try (PendingFile pending = object(policy, name).newFile()) {
            pending.append(Unpooled.wrappedBuffer(body));
            pending.publish(
                    file,
                    new FileMetadata(
                            "/a/c/" + name,
                            new Metadata()
                                    .set(MetadataKeys.CONTENT_LENGTH, body.length)
                                    .set(MetadataKeys.ETAG, Md5.hex(body))
                                    .set("X-Object-Meta-Long", "é\udcff".repeat(body.length % 100))));
        }
    }

    void put(String name, int length) throws IOException {
        put(replicas, name, ObjectFile.replicaName(at(1)), bytesOf(name, length));
    }

    void note(Policy policy, String name, String file) throws IOException {
        object(policy, name).store(file, new FileMetadata("/a/c/" + name, new Metadata()));
    }

    /** Null if there is none. */
    byte[] get(Policy policy, String name) throws IOException {
        try (DiskFile.Lookup found = object(policy, name).open(FileSelector.DURABLE)) {
            return found.object() == null
                    ? null
                    : found.object().bytes().checkedByMd5().readAll(Integer.MAX_VALUE);
        }
    }

    RecordStore store() throws IOException {
        return ((RecordPartition) partition(replicas)).store();
    }

    /** Moves what is in memory and in the log into tables. */
    void flush() throws IOException {
        store().change((db, index, entries) -> {
            try (var options = new FlushOptions()) {
                db.flush(options, List.of(index, entries));
            }
            return true;
        });
    }

    void convertAll() throws IOException {
        for (Policy policy : List.of(replicas, archives)) {
            for (String suffix : partition(policy).suffixes()) {
                for (DiskFile object : partition(policy).objectsIn(suffix)) {
                    object.convert();
                }
            }
            if (format.isConverting(disk, policy)) {
                format.finishConversion(disk, policy);
            }
        }
    }

    /** Below a folder of the device, the smallest first. */
    List<Path> files(String folder, String ending) throws IOException {
        try (Stream<Path> all = Files.walk(root)) {
            return all.filter(file -> file.startsWith(root.resolve(folder))
                            && Files.isRegularFile(file)
                            && file.toString().endsWith(ending))
                    .sorted(Comparator.comparingLong(file -> file.toFile().length()))
                    .toList();
        }
    }

    @Override
    public void close() {
        format.close();
        disks.close();
    }
}
