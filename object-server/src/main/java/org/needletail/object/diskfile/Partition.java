package org.needletail.object.diskfile;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.needletail.common.conf.Policy;
import org.needletail.common.disk.Disk;
import org.needletail.common.disk.DurableFiles;
import org.needletail.common.disk.Flock;

/** One partition of one policy on one device. Its methods block, and belong on the disk's threads. */
public record Partition(Disk disk, Policy policy, int number) {
    private static final String LOCK = ".lock";
    private static final String INVALIDATIONS = "hashes.invalid";

    public Path folder() {
        return disk.root().resolve(policy.qualify("objects")).resolve(Integer.toString(number));
    }

    /** The folder of the object with this hash, which need not exist. */
    public ObjectFolder object(String hash) {
        return new ObjectFolder(this, hash);
    }

    /**
     * Makes a change within a suffix, and marks the suffix's hash as stale. The mark is synced first, so that no crash
     * keeps the change without it. Whoever collects the marks takes the lock exclusively, and so never comes between.
     */
    void change(String suffix, Disk.Action change) throws IOException {
        Path folder = folder();
        try (Flock _ = Flock.take(folder.resolve(LOCK), Flock.SHARED).orElseThrow()) {
            try (FileChannel marks = FileChannel.open(
                    folder.resolve(INVALIDATIONS), StandardOpenOption.CREATE, StandardOpenOption.APPEND)) {
                if (marks.size() == 0) {
                    DurableFiles.sync(folder);
                }
                DurableFiles.writeFully(marks, ByteBuffer.wrap((suffix + "\n").getBytes(US_ASCII)));
                marks.force(false);
            }
            change.run();
        }
    }
}
