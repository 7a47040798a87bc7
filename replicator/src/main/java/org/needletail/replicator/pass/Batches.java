package org.needletail.replicator.pass;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.Partition;
import org.needletail.node.disk.Disk;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.replicator.ssync.SyncItem;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Goes through the objects of some suffixes, a bounded number at a time. */
final class Batches {
    private static final Logger LOG = LoggerFactory.getLogger(Batches.class);
    private static final int SIZE = 1024;

    private final Partition partition;
    private final Iterator<String> suffixes;
    private final Picker picker;
    private boolean skipped;

    /** Chooses what to send of one object, on the disk's threads. */
    @FunctionalInterface
    interface Picker {
        List<SyncItem> pick(DiskFile folder) throws IOException;
    }

    Batches(Partition partition, List<String> suffixes, Picker picker) {
        this.partition = partition;
        this.suffixes = suffixes.iterator();
        this.picker = picker;
    }

    /** Empty at the end. What cannot be read is logged and left out. */
    List<SyncItem> next() throws IOException {
        List<SyncItem> batch = new ArrayList<>();
        if (suffixes.hasNext() && TaskGroup.mayGoOn()) {
            partition.disk().run(() -> {
                while (suffixes.hasNext() && batch.size() < SIZE) {
                    String suffix = suffixes.next();
                    skipOnFailure(() -> partition
                            .objectsIn(suffix)
                            .forEach(folder -> skipOnFailure(() -> batch.addAll(picker.pick(folder)))));
                }
            });
        }
        return batch;
    }

    /** Whether every object has been in a batch. */
    boolean isComplete() {
        return !skipped && !suffixes.hasNext();
    }

    private void skipOnFailure(Disk.Action read) {
        try {
            read.run();
        } catch (IOException e) {
            skipped = true;
            LOG.error("Skipping part of {}: {}", partition, e.toString());
        }
    }
}
