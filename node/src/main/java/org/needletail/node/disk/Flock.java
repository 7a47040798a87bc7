package org.needletail.node.disk;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.FunctionDescriptor;
import java.lang.invoke.MethodHandle;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Optional;
import org.needletail.common.threads.CarrierThreads;

/**
 * A {@code flock(2)} lock, which is the kind that Swift takes. Java's own file locks are another kind, which neither
 * sees Swift's nor works between the threads of one process.
 */
public final class Flock implements Closeable {
    public static final int SHARED = 1;
    public static final int EXCLUSIVE = 2;
    public static final int NO_WAIT = 4;

    private static final int MAX_ATTEMPTS = 10;
    private static final MethodHandle FLOCK = LibC.find("flock", FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_INT))
            .orElseThrow();

    private final int descriptor;

    private Flock(int descriptor) {
        this.descriptor = descriptor;
    }

    /** Creates the file and its folder if need be. Empty only with {@link #NO_WAIT}, if another holds the lock. */
    public static Optional<Flock> take(Path file, int mode) throws IOException {
        for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
            int descriptor = LibC.openToRead(file);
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
            return NativeFileOps.leadsTo(file, descriptor) || Files.isSameFile(file, Path.of("/dev/fd/" + descriptor));
        } catch (IOException gone) {
            return false;
        }
    }

    @Override
    public void close() {
        // A lock that spans calls to other nodes is let go on a virtual thread, and its device may have hung since.
        try (CarrierThreads.Loan _ = CarrierThreads.borrow()) {
            LibC.close(descriptor);
        }
    }
}
