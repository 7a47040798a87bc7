package org.needletail.cli.init;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;

/** A private folder that is filled under another name, and appears whole or not at all. */
public final class StagingFolder implements AutoCloseable {
    private final Path target;
    private final Path folder;

    public StagingFolder(Path target) throws IOException {
        this.target = target;
        folder = Files.createTempDirectory(Files.createDirectories(DurableFiles.parent(target)), ".init-");
    }

    public Path folder() {
        return folder;
    }

    void write(String name, String text) throws IOException {
        Files.writeString(folder.resolve(name), text);
    }

    void copy(Path file) throws IOException {
        Files.copy(file, folder.resolve(Folders.nameOf(file)));
    }

    /** The rename fails if the target has come to hold anything. */
    public void publish() throws IOException {
        for (Path file : Folders.entries(folder)) {
            // A ring holds no secret, keeps its mode through a rebalance, and must then be readable wherever it is
            // copied.
            String mode = Folders.nameOf(file).endsWith(".ring.gz") ? "rw-r--r--" : "rw-------";
            Files.setPosixFilePermissions(file, PosixFilePermissions.fromString(mode));
            DurableFiles.sync(file);
        }
        DurableFiles.sync(folder);
        Files.move(folder, target, StandardCopyOption.ATOMIC_MOVE);
        DurableFiles.sync(DurableFiles.parent(target));
    }

    @Override
    public void close() throws IOException {
        for (Path file : Folders.entries(folder)) {
            Files.delete(file);
        }
        Files.deleteIfExists(folder);
    }
}
