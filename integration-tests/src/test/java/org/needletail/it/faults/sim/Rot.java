package org.needletail.it.faults.sim;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import org.needletail.testkit.Data;

/** Damages files behind their server's back. */
final class Rot {
    private Rot() {}

    /** Flips a bit in about half of the files of a device's objects: in the bytes, or else in the metadata. */
    static void spread(Path device, long seed) throws IOException {
        var random = new Random(seed);
        for (Path file : Data.filesBelow(device)) {
            // Damage at a log's very end cannot be told from a write that was cut short, so only its first block gets
            // any.
            if (device.relativize(file).toString().matches("records/store/.*\\.(log|sst)")
                    && Files.size(file) > 7
                    && random.nextBoolean()) {
                Data.flipBit(
                        file, file.toString().endsWith(".sst") ? random.nextLong(Files.size(file)) : random.nextInt(4));
            }
            if (device.relativize(file).toString().matches("objects.*\\.(data|meta|ts|pkl)") && random.nextBoolean()) {
                if (Files.size(file) > 0 && random.nextInt(4) > 0) {
                    Data.flipBit(file, random.nextLong(Files.size(file)));
                } else if (Files.readAttributes(file, "user:*").get("swift.metadata") instanceof byte[] metadata) {
                    metadata[random.nextInt(metadata.length)] ^= 1;
                    Files.setAttribute(file, "user:swift.metadata", metadata);
                }
            }
        }
    }
}
