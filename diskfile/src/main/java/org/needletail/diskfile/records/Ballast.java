package org.needletail.diskfile.records;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.ThreadLocalRandom;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DurableFiles;

/** Room that is given up when the disk is full, so that it can still store tombstones. It belongs on the disk's threads. */
record Ballast(Disk disk, Path folder) {
    private static final int STEP = 1 << 20;
    private static final int MAX_STEPS = 32;

    /** What a store needs to open. */
    private static final int PROBE = 128 << 10;

    /** Lets it grow with the store, while there is room to spare. */
    void keep(long storeSize) throws IOException {
        Path file = folder.resolve("ballast");
        long wanted = Math.clamp(storeSize / 4, STEP, (long) MAX_STEPS * STEP);
        while ((Files.exists(file) ? Files.size(file) : 0) + STEP <= wanted
                && disk.store().getUsableSpace() > 4L * STEP + Math.min(storeSize, Engine.WORKING_ROOM)) {
            Files.write(file, incompressible(STEP), StandardOpenOption.CREATE, StandardOpenOption.APPEND);
        }
    }

    /** Whether the disk takes a write and a sync, if need be without the ballast. */
    boolean makesDiskWritable() {
        try {
            return isWritable() || (Files.deleteIfExists(folder.resolve("ballast")) && isWritable());
        } catch (IOException e) {
            return false;
        }
    }

    private boolean isWritable() {
        Path probe = DurableFiles.temporaryIn(folder);
        try (FileChannel file = FileChannel.open(probe, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
            Files.delete(probe);
            DurableFiles.writeFully(file, ByteBuffer.wrap(incompressible(PROBE)));
            file.force(false);
            return true;
        } catch (IOException e) {
            return false;
        }
    }

    private static byte[] incompressible(int length) {
        byte[] bytes = new byte[length];
        ThreadLocalRandom.current().nextBytes(bytes);
        return bytes;
    }
}
