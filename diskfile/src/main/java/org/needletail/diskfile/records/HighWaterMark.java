package org.needletail.diskfile.records;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.needletail.common.Text;

/** A write that a store has once synced, noted beside it. A log that has lost its end looks sound but for this. */
final class HighWaterMark {
    private static final String NAME = "SYNCED";

    private HighWaterMark() {}

    /** Zero if it is not known. */
    static long of(Path store) {
        try {
            String[] twice =
                    Files.readString(store.resolve(NAME), US_ASCII).strip().split(" ", -1);
            return twice.length == 2 && twice[0].equals(twice[1])
                    ? Text.parseLong(twice[0]).orElse(0)
                    : 0;
        } catch (IOException unknown) {
            return 0;
        }
    }

    /** It needs no sync, since a lower one is still true. */
    static void raise(Path store, long write) throws IOException {
        if (write > of(store)) {
            Files.writeString(store.resolve(NAME), write + " " + write + "\n", US_ASCII);
        }
    }

    static void forget(Path store) throws IOException {
        Files.deleteIfExists(store.resolve(NAME));
    }
}
