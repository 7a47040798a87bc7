package org.needletail.diskfile.swift;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.DiskFormat;
import org.needletail.diskfile.FormatFile;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.Partition;
import org.needletail.diskfile.Quarantine;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Folders;
import org.needletail.node.disk.HashCheck;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.ByteRange;
import org.needletail.transport.stream.Md5CheckedBody;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Objects as Swift lays them out: {@code DEVICE/objects[-POLICY]/PARTITION/SUFFIX/HASH/}. */
public final class SwiftDiskFormat implements DiskFormat {
    private static final Logger LOG = LoggerFactory.getLogger(SwiftDiskFormat.class);
    private static final String OBJECTS = "objects";
    private static final Duration ABANDONED_AFTER = Duration.ofDays(1);

    final Setup setup;
    final Reclaimer reclaimer;
    final SuffixHasher hasher;
    final SummaryCache summaries;
    final UnsyncedObjects unsynced = new UnsyncedObjects();
    final AddedChecksums addedChecksums = new AddedChecksums();

    public SwiftDiskFormat(Setup setup) {
        this.setup = setup;
        reclaimer = new Reclaimer(setup.clock(), setup.times(), setup.horizon());
        hasher = new SuffixHasher(reclaimer, setup.clock());
        summaries = new SummaryCache(hasher, reclaimer, setup.clock());
    }

    @Override
    public SwiftPartition partition(Disk disk, Policy policy, int number) {
        return new SwiftPartition(this, disk, policy, number);
    }

    /** Strays are quarantined. */
    @Override
    public List<Partition> partitions(Disk disk, Policy policy) throws IOException {
        List<Partition> partitions = new ArrayList<>();
        for (Path entry : Folders.entries(disk.root().resolve(policy.qualify(OBJECTS)))) {
            String name = Folders.nameOf(entry);
            long number = Text.parseLong(name).orElse(-1);
            if (number >= 0 && number <= Integer.MAX_VALUE && name.equals(Long.toString(number))) {
                partitions.add(partition(disk, policy, (int) number));
            } else if (!name.startsWith("auditor_status_") && !name.equals(FormatFile.NAME)) {
                Quarantine.stray(disk, policy, entry);
            }
        }
        return partitions;
    }

    @Override
    public List<Integer> policyIndexes(Disk disk) throws IOException {
        return Folders.list(disk.root()).stream()
                .filter(name -> name.matches(OBJECTS + "(-[1-9]\\d{0,8})?"))
                .map(name -> name.equals(OBJECTS) ? 0 : Integer.parseInt(name.substring(OBJECTS.length() + 1)))
                .sorted()
                .toList();
    }

    @Override
    public long partitionsChangedAt(Disk disk, Policy policy) {
        return disk.root().resolve(policy.qualify(OBJECTS)).toFile().lastModified();
    }

    @Override
    public void removeAbandonedWrites(Disk disk, Policy policy) {
        Path folder = disk.root().resolve(policy.qualify("tmp"));
        try {
            Folders.entries(folder).forEach(this::removeIfAbandoned);
        } catch (IOException e) {
            LOG.error("Cannot look for abandoned files in {}: {}", folder, e.toString());
        }
    }

    private void removeIfAbandoned(Path file) {
        try {
            if (Files.isRegularFile(file)
                    && Reclaimer.isUntouchedSince(file, setup.clock().instant().minus(ABANDONED_AFTER))) {
                Files.deleteIfExists(file);
            }
        } catch (IOException e) {
            LOG.error("Cannot remove the abandoned {}: {}", file, e.toString());
        }
    }

    @Override
    public HashCheck hashCheck() {
        return new HashCheck(
                setup.hasher(),
                OBJECTS + "(-\\d+)?",
                file -> FileInspection.of(file).metadata().name(),
                folder -> FormatFile.read(folder).map(found -> found.fits(setup.hasher())));
    }

    @Override
    public String verifySetAside(Disk disk, Path path, ObjectFile file) throws IOException {
        MetadataStore.Stored stored = MetadataStore.read(path);
        Metadata metadata = stored.metadata().values();
        if (file.kind() == ObjectFile.Kind.DATA) {
            try (FileChannel channel = FileChannel.open(path)) {
                long length = channel.size() - stored.trailerLength();
                if (metadata.number(MetadataKeys.CONTENT_LENGTH).orElse(-1) != length) {
                    throw new DamagedFileException("its length is not what its metadata says");
                }
                try (Body bytes = new Md5CheckedBody(
                        new FileBody(disk, channel, length, new ByteRange(0, length), null, () -> {}),
                        length,
                        metadata.get(MetadataKeys.ETAG, ""),
                        () -> new DamagedFileException("its bytes do not match its ETag"))) {
                    bytes.drain();
                }
            }
        }
        return stored.metadata().name();
    }
}
