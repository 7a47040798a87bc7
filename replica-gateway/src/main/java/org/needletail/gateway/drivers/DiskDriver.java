package org.needletail.gateway.drivers;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;

/** {@code disk}: each chunk is the file {@code KIND/XY/ID}, where XY is the start of its id. */
final class DiskDriver implements Driver {
    private static final Duration ABANDONED_AFTER = Duration.ofDays(1);

    private final Path root;

    DiskDriver(Path root) {
        this.root = root;
    }

    /** Removes what killed workers left half written. */
    void tidy(Instant now) throws IOException {
        for (Path file : Folders.entries(root.resolve("tmp"))) {
            // Zero if another worker has just moved it.
            long modified = file.toFile().lastModified();
            if (modified > 0 && modified < now.minus(ABANDONED_AFTER).toEpochMilli()) {
                Files.deleteIfExists(file);
            }
        }
    }

    private Path fileOf(ChunkName name) throws IOException {
        return DriverSettings.requireFolder(root)
                .resolve(name.kindWord())
                .resolve(name.id().substring(0, Math.min(2, name.id().length())))
                .resolve(name.id());
    }

    @Override
    public byte @Nullable [] read(ChunkName name) throws IOException {
        try {
            return Files.readAllBytes(fileOf(name));
        } catch (NoSuchFileException e) {
            return null;
        }
    }

    @Override
    public void write(ChunkName name, byte[] chunk) throws IOException {
        DurableFiles.write(root, root.resolve("tmp"), fileOf(name), chunk);
    }

    @Override
    public boolean delete(ChunkName name) throws IOException {
        return Files.deleteIfExists(fileOf(name));
    }
}
