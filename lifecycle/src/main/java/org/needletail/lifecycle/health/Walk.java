package org.needletail.lifecycle.health;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.FileSystemException;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.cluster.Offsets;
import org.needletail.cluster.Retention;
import org.needletail.cluster.lifepoints.Address;
import org.needletail.cluster.lifepoints.Description;
import org.needletail.common.ObjectName;
import org.needletail.common.conf.Policy;
import org.needletail.common.disk.Disk;
import org.needletail.object.diskfile.ObjectFolder;
import org.needletail.object.diskfile.ObjectStore;
import org.needletail.object.diskfile.Partition;
import org.needletail.object.diskfile.Selection;
import org.needletail.object.diskfile.StoredObject;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Goes over the objects of one device in a fixed order, so that it can stop anywhere and go on later. */
record Walk(ObjectStore store, Disk disk) {
    private static final Logger LOG = LoggerFactory.getLogger(Walk.class);

    /** Where a walk stands: up to and with this suffix it is done. */
    record Mark(int policy, int partition, String suffix) implements Comparable<Mark> {
        static final Mark START = new Mark(-1, -1, "");
        private static final Pattern TEXT = Pattern.compile("(\\d{1,9}) (\\d{1,9}) ([0-9a-f]{3})\\s*+");
        private static final Comparator<Mark> ORDER = Comparator.comparingInt(Mark::policy)
                .thenComparingInt(Mark::partition)
                .thenComparing(Mark::suffix);

        /** The start, for anything but a mark's text. */
        static Mark parse(String text) {
            Matcher parts = TEXT.matcher(text);
            return parts.matches()
                    ? new Mark(Integer.parseInt(parts.group(1)), Integer.parseInt(parts.group(2)), parts.group(3))
                    : START;
        }

        String text() {
            return policy + " " + partition + " " + suffix + "\n";
        }

        @Override
        public int compareTo(Mark other) {
            return ORDER.compare(this, other);
        }
    }

    /** Hears of each object or body that has to do with lifepoints, as this device has it. */
    interface Visitor {
        void visit(Address address, Description object) throws IOException;
    }

    /**
     * How a stretch ended.
     *
     * @param mark {@link Mark#START} if it reached the end
     * @param failures how many objects and folders it had to leave
     */
    record Outcome(Mark mark, int failures) {}

    /** Goes on from the mark until about {@code budget} objects have been read. */
    Outcome run(Mark from, long budget, Visitor visitor) throws IOException, InterruptedException {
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
                            return new Outcome(mark, failures);
                        }
                    }
                }
            }
        }
        return new Outcome(Mark.START, failures);
    }

    private List<Partition> partitionsFrom(Mark from, Policy policy) throws IOException {
        return policy.index() < from.policy
                ? List.of()
                : disk.call(() -> store.partitions(disk, policy)).stream()
                        .filter(partition -> policy.index() > from.policy || partition.number() >= from.partition)
                        .sorted(Comparator.comparingInt(Partition::number))
                        .toList();
    }

    private record Stretch(int objects, int failures, Map<Address, Description> found) {}

    private static Stretch read(Partition partition, String suffix) {
        Map<Address, Description> found = new LinkedHashMap<>();
        List<ObjectFolder> folders;
        try {
            folders = partition.objectsIn(suffix);
        } catch (IOException e) {
            return new Stretch(1, leave(partition, e), found);
        }
        int failures = 0;
        for (ObjectFolder folder : folders) {
            try (ObjectFolder.Lookup lookup = folder.open(Selection.DURABLE)) {
                StoredObject object = lookup.object();
                if (object != null
                        && (object.metadata().has(Retention.STORED)
                                || Offsets.isOurs(object.changedAt())
                                || partition.policy().isLayout())) {
                    ObjectName.parse(object.name())
                            .ifPresent(name -> found.put(
                                    new Address(partition.policy(), name),
                                    new Description(object.file().timestamp(), object.changedAt(), object.metadata())));
                }
            } catch (IOException e) {
                failures += leave(folder.path(), e);
            }
        }
        return new Stretch(folders.size(), failures, found);
    }

    private static int visit(Map<Address, Description> found, Visitor visitor) throws InterruptedIOException {
        int failures = 0;
        for (Map.Entry<Address, Description> object : found.entrySet()) {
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
