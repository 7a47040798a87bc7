package org.needletail.it.faults.real;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A device that is a real, small ext4 file system. */
record SmallDisk(Path folder) {
    private static final int BLOCK = 4096;

    static SmallDisk mount(Path folder, Path image) {
        Shell.run(
                "truncate -s 64M \"$1\"; mkfs.ext4 -q -m 0 -b 4096 -i 4096 \"$1\"; mount -o loop \"$1\" \"$2\"",
                image,
                folder);
        return new SmallDisk(folder);
    }

    /** Takes all the room but for so many blocks, so that it is the servers' own writes that meet the end. */
    void fill(int blocksLeft) throws IOException {
        long room = Files.getFileStore(folder).getUsableSpace() - (long) blocksLeft * BLOCK;
        // It may fail short of that if the servers have written meanwhile, and then it has taken everything.
        Shell.run("fallocate -l \"$1\" \"$2\" || test -s \"$2\"", room, ballast());
    }

    void free() throws IOException {
        Files.deleteIfExists(ballast());
    }

    private Path ballast() {
        return folder.resolve("ballast");
    }
}
