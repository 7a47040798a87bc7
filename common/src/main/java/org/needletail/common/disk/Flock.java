package org.needletail.common.disk;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Optional;

/**
 * A {@code flock(2)} lock, which is the kind that Swift takes. Java's own file locks are another kind, which neither
 * sees Swift's nor works between the threads of one process.
 */
public final class Flock implements AutoCloseable {
    public static final int SHARED = 1;
    public static final int EXCLUSIVE = 2;
    public static final int NO_WAIT = 4;

    private static final int READ_ONLY = 0;
    private static final int MAX_ATTEMPTS = 10;
    private static final MethodHandle OPEN = function("open", ValueLayout.ADDRESS, ValueLayout.JAVA_INT);
    private static final MethodHandle FLOCK = function("flock", ValueLayout.JAVA_INT, ValueLayout.JAVA_INT);
    private static final MethodHandle CLOSE = function("close", ValueLayout.JAVA_INT);

    private final int descriptor;

    private Flock(int descriptor) {
        this.descriptor = descriptor;
    }

    /** Creates the file and its folder if need be. Empty only with {@link #NO_WAIT}, if another holds the lock. */
    public static Optional<Flock> take(Path file, int mode) throws IOException {
        for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
            int descriptor = open(file);
            if (descriptor < 0) {
                create(file);
                continue;
            }
            var lock = new Flock(descriptor);
            boolean locked = LibC.invoke(() -> (int) FLOCK.invokeExact(descriptor, mode)) == 0;
            // The holder before may have removed the file, and a lock on that one would exclude nobody.
            if (locked && lock.isStill(file)) {
                return Optional.of(lock);
            }
            lock.close();
            if (!locked && (mode & NO_WAIT) != 0) {
                return Optional.empty();
            }
        }
        throw new IOException("cannot lock " + file);
    }

    private static int open(Path file) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment path = arena.allocateFrom(file.toString());
            return (int) LibC.invoke(() -> (int) OPEN.invokeExact(path, READ_ONLY));
        }
    }

    private static void create(Path file) throws IOException {
        try {
            DurableFiles.createFolders(DurableFiles.parent(file));
            Files.createFile(file);
        } catch (FileAlreadyExistsException | NoSuchFileException raced) {
            // Another thread made it, or removed the folder. The next attempt sees which.
        }
    }

    private boolean isStill(Path file) {
        try {
            return Files.isSameFile(file, Path.of("/dev/fd/" + descriptor));
        } catch (IOException gone) {
            return false;
        }
    }

    @Override
    public void close() {
        LibC.invoke(() -> (int) CLOSE.invokeExact(descriptor));
    }

    private static MethodHandle function(String name, MemoryLayout... arguments) {
        return LibC.find(name, FunctionDescriptor.of(ValueLayout.JAVA_INT, arguments))
                .orElseThrow();
    }
}
