package org.needletail.diskfile.records;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.needletail.common.Text;

/** How far a store's log and its manifest were once synced, noted beside them. One that has lost its end looks sound but for this. */
final class HighWaterMark {
    private static final String LOG = "SYNCED";
    private static final String MANIFEST = "LISTED";

    private HighWaterMark() {}

    /** The number of a write. Zero if it is not known. */
    static long of(Path store) {
        List<String> twice = wordsIn(store.resolve(LOG));
        return twice.size() == 2 && twice.getFirst().equals(twice.getLast())
                ? Text.parseLong(twice.getFirst()).orElse(0)
                : 0;
    }

    /** The length of the manifest with that name. Zero if it is not known. */
    static long ofManifest(Path store, String name) {
        List<String> words = wordsIn(store.resolve(MANIFEST));
        return words.size() == 2 && words.getFirst().equals(name)
                ? Text.parseLong(words.getLast()).orElse(0)
                : 0;
    }

    private static List<String> wordsIn(Path file) {
        try {
            return List.of(Files.readString(file, US_ASCII).strip().split(" ", -1));
        } catch (IOException unknown) {
            return List.of();
        }
    }

    /** It needs no sync, since a lower one is still true. */
    static void raise(Path store, long write) throws IOException {
        if (write > of(store)) {
            Files.writeString(store.resolve(LOG), write + " " + write + "\n", US_ASCII);
        }
    }

    static void raiseManifest(Path store, String name, long length) throws IOException {
        if (length > ofManifest(store, name)) {
            Files.writeString(store.resolve(MANIFEST), name + " " + length + "\n", US_ASCII);
        }
    }

    static void forget(Path store) throws IOException {
        Files.deleteIfExists(store.resolve(LOG));
        Files.deleteIfExists(store.resolve(MANIFEST));
    }
}
