package org.needletail.diskfile.swift;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Path;
import java.util.concurrent.locks.ReentrantLock;
import org.needletail.diskfile.DamagedFileException;

/**
 * Gives block checksums to a copy that has only Swift's MD5, before a range of it is read. Readers of one copy share the
 * work, and the result is remembered for a disk that cannot store it.
 */
final class AddedChecksums {
    private static final int REMEMBERED = 4096;

    private record Key(Path file, String etag) {}

    private static final class Checksums {
        final ReentrantLock computing = new ReentrantLock();
        String text = "";
    }

    private final LoadingCache<Key, Checksums> known = Caffeine.newBuilder()
            .maximumSize(REMEMBERED)
            .executor(Runnable::run)
            .build(_ -> new Checksums());

    /** Throws {@link DamagedFileException} once it has quarantined the copy. It may read for long. */
    public void addTo(FileBytes bytes) throws IOException {
        Checksums checksums = known.get(new Key(bytes.path(), bytes.etag()));
        checksums.computing.lock();
        try {
            bytes.useChecksums(checksums.text);
            if (bytes.lacksChecksums()) {
                checksums.text = bytes.addChecksums(_ -> {});
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        } finally {
            checksums.computing.unlock();
        }
    }
}
