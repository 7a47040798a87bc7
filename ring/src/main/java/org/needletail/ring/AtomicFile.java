package org.needletail.ring;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import org.needletail.common.disk.DurableFiles;

/** Saves rings and builders, so that a reader or a crash sees the old file or the new one, whole. */
public final class AtomicFile {
    private AtomicFile() {}

    /** Follows a symbolic link, and keeps an existing file's mode. A new file is readable by all, as servers need. */
    public static void replace(Path file, byte[] content) throws IOException {
        boolean exists = Files.exists(file);
        Path target = exists ? file.toRealPath() : file.toAbsolutePath();
        Path folder = target.resolveSibling(".");
        Path temporary = Files.createTempFile(folder, "." + target.getFileName(), ".tmp");
        try {
            Files.write(temporary, content);
            Files.setPosixFilePermissions(
                    temporary,
                    exists ? Files.getPosixFilePermissions(target) : PosixFilePermissions.fromString("rw-r--r--"));
            DurableFiles.sync(temporary);
            Files.move(temporary, target, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(temporary);
        }
        DurableFiles.sync(folder);
    }
}
