package org.needletail.node.disk;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.HexFormat;
import java.util.concurrent.ThreadLocalRandom;
import org.slf4j.LoggerFactory;

/** Puts files in place so that they, and every folder on the way to them, survive a power cut. */
public final class DurableFiles {
    private static final int MAX_ATTEMPTS = 3;

    /** The JDK copies an array by way of a buffer as large as the write, and a small one stays in the cache. */
    private static final int STEP = 256 << 10;

    private DurableFiles() {}

    /** A fresh name in the folder for temporary files. */
    public static Path temporaryIn(Path folder) {
        var random = ThreadLocalRandom.current();
        return folder.resolve("tmp" + HexFormat.of().toHexDigits(random.nextLong())
                + HexFormat.of().toHexDigits(random.nextLong()));
    }

    /** Creates a file for writing, and its folder if that is missing. */
    public static FileChannel create(Path file) throws IOException {
        try {
            return FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
        } catch (NoSuchFileException noFolder) {
            Files.createDirectories(parent(file));
            return FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
        }
    }

    /** Creates a file whose name is all that it says, unless it exists, and syncs it. The caller syncs its folder. */
    public static void createEmpty(Path file) throws IOException {
        try (FileChannel marker = FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
            marker.force(true);
        }
    }

    /** Writes a whole file by way of a temporary one in {@code tmpFolder}, which must be on the same device. */
    public static void write(Path root, Path tmpFolder, Path target, byte[] content) throws IOException {
        Path temporary = temporaryIn(tmpFolder);
        try {
            try (FileChannel file = create(temporary)) {
                for (int at = 0; at < content.length; at += STEP) {
                    writeFully(file, ByteBuffer.wrap(content, at, Math.min(STEP, content.length - at)));
                }
                file.force(true);
            }
            moveIntoPlace(root, temporary, target);
        } finally {
            Files.deleteIfExists(temporary);
        }
    }

    public static void writeFully(FileChannel file, ByteBuffer bytes) throws IOException {
        while (bytes.hasRemaining()) {
            file.write(bytes);
        }
    }

    /** Renames a synced file, and syncs the folders from its new one up to {@code root}. */
    public static void moveIntoPlace(Path root, Path source, Path target) throws IOException {
        rename(source, target);
        syncFolders(root, parent(target));
    }

    /** Renames atomically, creating the target's folders. */
    public static void rename(Path source, Path target) throws IOException {
        inFolder(parent(target), () -> Files.move(source, target, StandardCopyOption.ATOMIC_MOVE));
    }

    /** Like {@link #rename}, but throws {@link FileAlreadyExistsException} rather than replace a file. */
    public static void renameToNew(Path source, Path target) throws IOException {
        inFolder(parent(target), () -> Files.createLink(target, source));
        Files.delete(source);
    }

    /** Tidying may remove an empty folder just after it was made, hence the loop. */
    private static void inFolder(Path folder, Disk.Action action) throws IOException {
        for (int attempt = 1; ; attempt++) {
            try {
                createFolders(folder);
                action.run();
                return;
            } catch (NoSuchFileException e) {
                if (attempt == MAX_ATTEMPTS) {
                    throw e;
                }
            }
        }
    }

    /**
     * Syncs each folder from this one up to {@code root}. That a folder already exists proves nothing: the thread that
     * made it may not have synced it yet. Syncing a clean folder costs little.
     */
    public static void syncFolders(Path root, Path folder) throws IOException {
        for (Path step = folder; step != null && step.startsWith(root); step = step.getParent()) {
            sync(step);
        }
    }

    /** The same, from the nearest that has not been removed. */
    public static void syncExistingFolders(Path root, Path folder) throws IOException {
        try {
            syncFolders(root, folder);
        } catch (NoSuchFileException removed) {
            if (folder.equals(root)) {
                throw removed;
            }
            syncExistingFolders(root, parent(folder));
        }
    }

    /** Syncs one file or folder. */
    public static void sync(Path path) throws IOException {
        try (FileChannel channel = FileChannel.open(path, StandardOpenOption.READ)) {
            channel.force(true);
        }
    }

    /** Like {@link Files#createDirectories}, without the exceptions that it throws and catches on the way. */
    public static void createFolders(Path folder) throws IOException {
        if (Files.isDirectory(folder)) {
            return;
        }
        createFolders(parent(folder));
        try {
            Files.createDirectory(folder);
        } catch (FileAlreadyExistsException e) {
            if (!Files.isDirectory(folder)) {
                throw e;
            }
        }
    }

    /** Makes a folder that another program may need. If that fails, the other finds out. */
    public static void offerFolder(Path folder) {
        try {
            if (!Files.isDirectory(folder)) {
                Files.createDirectory(folder);
            }
        } catch (IOException e) {
            LoggerFactory.getLogger(DurableFiles.class).debug("Cannot make {}: {}", folder, e.toString());
        }
    }

    public static Path parent(Path path) {
        return requireNonNull(path.getParent());
    }
}
