package org.needletail.diskfile.swift;

import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.List;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.FolderState;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.Quarantine;
import org.needletail.diskfile.StoredBytes;
import org.needletail.diskfile.StoredObject;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.MediaErrors;
import org.needletail.node.disk.PageCache;

/**
 * Reads every file of one object from the disk itself, and quarantines those that cannot be read, or whose metadata,
 * name, length or MD5 is wrong. A copy that has no block checksums gets them.
 */
final class ObjectCheck {
    private static final String UNREADABLE = "the disk cannot read it";

    private ObjectCheck() {}

    /** Tells whether a file was quarantined. */
    public static boolean run(ObjectFolder folder, StoredBytes.Progress progress)
            throws IOException, InterruptedException {
        Disk disk = folder.disk();
        // A damaged inode cannot be renamed, but its folder can.
        if (!isReadable(() -> disk.run(() -> statAll(folder)))) {
            disk.run(() ->
                    folder.setAside(Quarantine.areaOf(disk, folder.partition().policy()), UNREADABLE));
            return true;
        }
        boolean damaged = false;
        FolderState state = disk.call(folder::state);
        var quarantine = new FolderQuarantine(folder);
        List<ObjectFile> onDisk = disk.call(() -> folder.filesAmong(state.liveFiles()));
        for (ObjectFile file : state.liveFiles()) {
            try {
                Object key = onDisk.contains(file) ? disk.call(() -> quarantine.keyOf(file)) : null;
                if (!isReadable(() -> check(folder, file, progress))) {
                    throw disk.call(() ->
                            key == null ? folder.quarantine(file, UNREADABLE) : quarantine.add(file, key, UNREADABLE));
                }
            } catch (NoSuchFileException replaced) {
                // By a newer write.
            } catch (DamagedFileException quarantined) {
                damaged = true;
            }
        }
        // Removals are not synced, so a power cut can bring back what has been replaced.
        if (!damaged && !state.obsolete().isEmpty()) {
            disk.run(folder::removeObsolete);
        }
        return damaged;
    }

    private static void statAll(ObjectFolder folder) throws IOException {
        for (ObjectFile file : folder.filesAmong(folder.state().liveFiles())) {
            try {
                var _ = new FolderQuarantine(folder).keyOf(file);
            } catch (NoSuchFileException replaced) {
                // By a newer write.
            }
        }
    }

    /** False after two media errors, since a loose cable gives one too. Any other failure is thrown. */
    private static boolean isReadable(Daemon.Pass read) throws IOException, InterruptedException {
        for (int attempt = 0; attempt < 2; attempt++) {
            try {
                read.run();
                return true;
            } catch (IOException e) {
                if (!MediaErrors.isMediaError(e)) {
                    throw e;
                }
            }
        }
        return false;
    }

    private static void check(ObjectFolder folder, ObjectFile file, StoredBytes.Progress progress)
            throws IOException, InterruptedException {
        if (file.kind() != ObjectFile.Kind.DATA) {
            folder.disk().call(() -> folder.checkName(file));
            return;
        }
        try (StoredObject object = folder.disk().call(() -> {
            PageCache.drop(folder.path().resolve(file.name()));
            return folder.openChecked(file);
        })) {
            object.bytes().audit(progress);
        }
    }
}
