package org.needletail.diskfile;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.UUID;
import org.needletail.common.conf.Policy;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sets files aside for the operator, under a device's {@code quarantined} folder. Nothing there is ever replaced. */
public final class Quarantine {
    private static final Logger LOG = LoggerFactory.getLogger(Quarantine.class);

    private Quarantine() {}

    /** For a file or folder that belongs to no object. A failure is logged. */
    public static void stray(Disk disk, Policy policy, Path file) {
        try {
            move(disk, policy, "strays", file, "it does not belong there");
        } catch (IOException e) {
            LOG.error("Cannot quarantine the stray {}: {}", file, e.toString());
        }
    }

    /** For a file of a protected object that a newer write has replaced. The files of one object stay together. */
    public static void protectedFile(DiskFile folder, Path file) throws IOException {
        Path area = folder.disk()
                .root()
                .resolve("protected")
                .resolve(folder.partition().policy().qualify("objects"));
        Path target = area.resolve(folder.hash()).resolve(file.getFileName());
        DurableFiles.moveIntoPlace(folder.disk().root(), file, target);
        // A power cut in an earlier move can leave the file under both names, and then a rename does nothing.
        if (Files.exists(file) && Files.isSameFile(file, target)) {
            Files.delete(file);
        }
        LOG.error("Set {} aside as {}: a newer write has replaced it, though it is protected", file, target);
    }

    /** Moves the file into a new folder whose name starts with the label. */
    public static void move(Disk disk, Policy policy, String label, Path file, String reason) throws IOException {
        moveAs(disk, policy, label, file, file.getFileName(), reason);
    }

    /** The same, under another name. */
    public static void moveAs(Disk disk, Policy policy, String label, Path file, Path name, String reason)
            throws IOException {
        Path folder = newFolderIn(areaOf(disk, policy), label);
        DurableFiles.rename(file, folder.resolve(name));
        LOG.error("Quarantined {} to {}, because {}", file, folder, reason);
    }

    /** Moves an object's whole folder, which keeps its name as far as that is free. */
    public static void moveFolder(Disk disk, Path folder, Path area, String reason) throws IOException {
        Path target = newFolderIn(area, Folders.nameOf(folder));
        DurableFiles.moveIntoPlace(disk.root(), folder, target);
        // It tells unquarantine how long the folder has lain here.
        Files.setLastModifiedTime(target, FileTime.from(Instant.now()));
        DurableFiles.sync(DurableFiles.parent(folder));
        LOG.error("Set {} aside as {}, because {}", folder, target, reason);
    }

    public static Path areaOf(Disk disk, Policy policy) {
        return disk.root().resolve("quarantined").resolve(policy.qualify("objects"));
    }

    private static Path newFolderIn(Path area, String label) {
        return area.resolve(Files.exists(area.resolve(label)) ? label + "-" + UUID.randomUUID() : label);
    }
}
