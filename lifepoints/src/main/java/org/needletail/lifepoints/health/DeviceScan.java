package org.needletail.lifepoints.health;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.FileSystemException;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.FileSelector;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.Partition;
import org.needletail.diskfile.StoredObject;
import org.needletail.lifepoints.Pointer;
import org.needletail.lifepoints.Retention;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.disk.Disk;
import org.needletail.object.store.ObjectStore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Goes over the objects of one device in a fixed order, so that it can stop anywhere and go on later. */
public record DeviceScan(ObjectStore store, Disk disk) {
    private static final Logger LOG = LoggerFactory.getLogger(DeviceScan.class);

    /** Where a walk stands: up to and with this suffix it is done. */
    public record Mark(int policy, int partition, String suffix) implements Comparable<Mark> {
        public static final Mark START = new Mark(-1, -1, "");
        private static final Pattern TEXT = Pattern.compile("(\\d{1,9}) (\\d{1,9}) ([0-9a-f]{3})\\s*+");
        private static final Comparator<Mark> ORDER = Comparator.comparingInt(Mark::policy)
                .thenComparingInt(Mark::partition)
                .thenComparing(Mark::suffix);

        /** The start, for anything but a mark's text. */
        public static Mark parse(String text) {
            Matcher parts = TEXT.matcher(text);
            return parts.matches()
                    ? new Mark(Integer.parseInt(parts.group(1)), Integer.parseInt(parts.group(2)), parts.group(3))
                    : START;
        }

        public String text() {
            return policy + " " + partition + " " + suffix + "\n";
        }

        @Override
        public int compareTo(Mark other) {
            return ORDER.compare(this, other);
        }
    }

    /** Hears of each object or body that has to do with lifepoints, as this device has it. */
    public interface Visitor {
        void visit(ObjectKey address, ObjectInfo object) throws IOException;
    }

    /**
     * How a stretch ended.
     *
     * @param mark {@link Mark#START} if it reached the end
     * @param failures how many objects and folders it had to leave
     */
    record Outcome(Mark mark, int failures) {}

    /** Goes on from the mark until about {@code budget} objects have been read. */
    public Outcome run(Mark from, long budget, Visitor visitor) throws IOException, InterruptedException {
        long seen = 0;
        int failures = 0;
        for (Policy policy : disk.call(() -> store.policies(disk))) {
            for (Partition partition : partitionsFrom(from, policy)) {
                List<String> suffixes = List.of();
                try {
                    suffixes = disk.call(partition::suffixes);
                } catch (FileSystemException e) {
                    failures += leave(partition, e);
                }
                for (String suffix : suffixes) {
                    var mark = new Mark(policy.index(), partition.number(), suffix);
                    if (Thread.interrupted()) {
                        throw new InterruptedException();
                    } else if (mark.compareTo(from) > 0) {
                        Stretch stretch = disk.call(() -> read(partition, suffix));
                        seen += stretch.objects;
                        failures += stretch.failures + visit(stretch.found, visitor);
                        if (seen >= budget) {
                            return outcome(mark, failures);
                        }
                    }
                }
            }
        }
        return outcome(Mark.START, failures);
    }

    private static Outcome outcome(Mark mark, int failures) {
        for (int i = 0; i < failures; i++) {
            Daemon.countSkipped();
        }
        return new Outcome(mark, failures);
    }

    private List<Partition> partitionsFrom(Mark from, Policy policy) throws IOException {
        return policy.index() < from.policy
                ? List.of()
                : disk.call(() -> store.partitions(disk, policy)).stream()
                        .filter(partition -> policy.index() > from.policy || partition.number() >= from.partition)
                        .sorted(Comparator.comparingInt(Partition::number))
                        .toList();
    }

    private record Stretch(int objects, int failures, Map<ObjectKey, ObjectInfo> found) {}

    private static Stretch read(Partition partition, String suffix) {
        Map<ObjectKey, ObjectInfo> found = new LinkedHashMap<>();
        List<DiskFile> folders;
        try {
            folders = partition.objectsIn(suffix);
        } catch (IOException e) {
            return new Stretch(1, leave(partition, e), found);
        }
        int failures = 0;
        for (DiskFile folder : folders) {
            try (DiskFile.Lookup lookup = folder.open(FileSelector.DURABLE)) {
                StoredObject object = lookup.object();
                if (object != null
                        && (object.metadata().has(Retention.STORED)
                                || object.changedAt().hasOwnOffset()
                                || partition.policy().isLayout())) {
                    ObjectName.parse(object.name())
                            .ifPresent(name -> found.put(new ObjectKey(partition.policy(), name), describe(object)));
                }
            } catch (IOException e) {
                failures += leave(folder, e);
            }
        }
        return new Stretch(folders.size(), failures, found);
    }

    private static ObjectInfo describe(StoredObject object) {
        Metadata metadata = object.metadata();
        return Pointer.resolve(new ObjectInfo(
                object.file().timestamp(),
                object.changedAt(),
                metadata.number(MetadataKeys.EC_CONTENT_LENGTH).orElse(object.length()),
                metadata.get(MetadataKeys.EC_ETAG, object.etag()),
                metadata,
                null));
    }

    private static int visit(Map<ObjectKey, ObjectInfo> found, Visitor visitor) throws InterruptedIOException {
        int failures = 0;
        for (Map.Entry<ObjectKey, ObjectInfo> object : found.entrySet()) {
            try {
                visitor.visit(object.getKey(), object.getValue());
            } catch (IOException | RuntimeException e) {
                if (Thread.currentThread().isInterrupted()) {
                    throw new InterruptedIOException();
                }
                failures += leave(object.getKey(), e);
            }
        }
        return failures;
    }

    private static int leave(Object what, Exception cause) {
        LOG.warn("Leaving {} for the next walk: {}", what, cause.getMessage());
        return 1;
    }
}
