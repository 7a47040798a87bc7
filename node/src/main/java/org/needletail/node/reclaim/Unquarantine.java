package org.needletail.node.reclaim;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Folders;

/**
 * One run of putting back what was set aside.
 *
 * @param stale whether to put back copies of what may have been deleted since
 * @param listener hears what became of each file
 */
public record Unquarantine(boolean stale, BiConsumer<Outcome, String> listener) {
    /** What became of a file. */
    public enum Outcome {
        PUT_BACK,
        DAMAGED,
        /** It is sound, or could not be checked, and is still set aside. */
        LEFT
    }

    /** Puts back what is sound in one folder of the quarantine. */
    @FunctionalInterface
    public interface Restorer {
        void restore(Path entry) throws IOException;
    }

    /** What was set aside before {@code tooOld} has missed deletes whose tombstones may be gone. */
    public void run(Disk disk, DataFolder folder, Instant tooOld, Restorer restorer) throws IOException {
        List<Path> entries = new ArrayList<>(disk.call(() -> Folders.entries(folder.quarantinedOn(disk))));
        if (stale) {
            entries.addAll(disk.call(() -> Folders.entries(folder.staleOn(disk))));
        }
        for (Path entry : entries) {
            try {
                if (!disk.call(() -> Files.isDirectory(entry))) {
                    tell(Outcome.DAMAGED, entry, "it is a stray file");
                } else if (!stale && disk.call(() -> movedAt(entry)).isBefore(tooOld)) {
                    tell(
                            Outcome.LEFT,
                            entry,
                            "it was set aside more than reclaim_age ago, and could undo a delete; --stale puts it"
                                    + " back");
                } else {
                    restorer.restore(entry);
                }
            } catch (IOException e) {
                tell(Outcome.LEFT, entry, e.toString());
            }
        }
    }

    public void tell(Outcome outcome, Path file, String detail) {
        listener.accept(outcome, file + ": " + detail);
    }

    /** The move sets this time, and unlike the ctime no change of owner or mode does. */
    private static Instant movedAt(Path entry) throws IOException {
        return Files.getLastModifiedTime(entry).toInstant();
    }
}
