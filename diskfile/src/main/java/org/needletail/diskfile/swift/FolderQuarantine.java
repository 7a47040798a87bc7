package org.needletail.diskfile.swift;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.Quarantine;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sets single files of one object aside. Its methods belong on the disk's threads. */
record FolderQuarantine(ObjectFolder folder) {
    private static final Logger LOG = LoggerFactory.getLogger(FolderQuarantine.class);

    /** Gives what to throw. A failure is logged. */
    DamagedFileException add(Path file, String reason) {
        try {
            move(file, reason);
        } catch (IOException e) {
            LOG.error("Cannot quarantine {}, though {}: {}", file, reason, e.toString());
        }
        return new DamagedFileException(reason);
    }

    void move(Path file, String reason) throws IOException {
        if (Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
            folder.setup().onQuarantine().accept(folder);
            folder.change(() -> moveOut(file, reason));
        }
    }

    /** Tells the file that has this name now from any that has it later. */
    Object keyOf(ObjectFile file) throws IOException {
        return Files.readAttributes(folder.path().resolve(file.name()), BasicFileAttributes.class)
                .fileKey();
    }

    /** For a reader that took its time: a sound file may have taken the name since {@link #keyOf}, and then stays. */
    DamagedFileException add(ObjectFile file, Object key, String reason) {
        Path path = folder.path().resolve(file.name());
        try {
            // Asked first as well, because taking the lock would bring back a partition that has gone.
            if (key.equals(keyOf(file))) {
                try (Closeable _ = folder.lockOutChanges()) {
                    if (key.equals(keyOf(file))) {
                        folder.markRemoval();
                        folder.setup().onQuarantine().accept(folder);
                        moveOut(path, reason);
                    }
                }
            }
        } catch (NoSuchFileException gone) {
            // Another reader was first.
        } catch (IOException e) {
            LOG.error("Cannot quarantine {}, though {}: {}", path, reason, e.toString());
        }
        return new DamagedFileException(reason);
    }

    private void moveOut(Path file, String reason) throws IOException {
        Quarantine.move(folder.disk(), folder.partition().policy(), folder.hash(), file, reason);
    }
}
