package org.needletail.ring;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;

/** Saves rings and builders, so that a reader or a crash sees the old file or the new one, whole. */
public final class AtomicFile {
    private AtomicFile() {}

    /**
     * Follows a symbolic link, and keeps an existing file's owner, group and mode. A new file is readable by all, as
     * servers need.
     */
    public static void replace(Path file, byte[] content) throws IOException {
        boolean exists = Files.exists(file);
        Path target = exists ? file.toRealPath() : file.toAbsolutePath();
        Path folder = target.resolveSibling(".");
        Path temporary = Files.createTempFile(folder, "." + target.getFileName(), ".tmp");
        try {
            Files.write(temporary, content);
            if (exists) {
                keepOwners(target, temporary);
            }
            Files.setPosixFilePermissions(
                    temporary,
                    exists ? Files.getPosixFilePermissions(target) : PosixFilePermissions.fromString("rw-r--r--"));
            sync(temporary);
            Files.move(temporary, target, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(temporary);
        }
        sync(folder);
    }

    private static void sync(Path path) throws IOException {
        try (FileChannel channel = FileChannel.open(path)) {
            channel.force(true);
        }
    }

    /** Only root can give a file away, and others only to their own groups. That matters if servers could not read it. */
    private static void keepOwners(Path old, Path replacement) throws IOException {
        PosixFileAttributes before = Files.readAttributes(old, PosixFileAttributes.class);
        boolean groupReads = before.permissions().contains(PosixFilePermission.GROUP_READ);
        boolean allRead = before.permissions().contains(PosixFilePermission.OTHERS_READ);
        boolean groupKept = trySet(replacement, "posix:group", before.group());
        boolean ownerKept = trySet(replacement, "posix:owner", before.owner());
        if (!allRead && !(groupReads ? groupKept : ownerKept)) {
            throw new IOException("the new " + old + " cannot be given to "
                    + before.owner().getName() + ":" + before.group().getName()
                    + ", who could then not read it; run this as that user and group, or as root");
        }
    }

    private static boolean trySet(Path file, String attribute, Object value) throws IOException {
        try {
            Files.setAttribute(file, attribute, value);
            return true;
        } catch (FileSystemException notPermitted) {
            return false;
        }
    }
}
