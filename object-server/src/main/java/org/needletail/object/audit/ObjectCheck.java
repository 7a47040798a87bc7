package org.needletail.object.audit;

import java.io.IOException;
import java.nio.file.NoSuchFileException;
import org.needletail.common.PathHasher;
import org.needletail.common.daemon.Daemon;
import org.needletail.common.disk.Disk;
import org.needletail.common.disk.MediaErrors;
import org.needletail.common.disk.PageCache;
import org.needletail.object.diskfile.DamagedFileException;
import org.needletail.object.diskfile.ObjectFile;
import org.needletail.object.diskfile.ObjectFolder;
import org.needletail.object.diskfile.Quarantine;
import org.needletail.object.diskfile.StoredBytes;
import org.needletail.object.diskfile.StoredObject;

/**
 * Reads every file of one object from the disk itself, and quarantines those that cannot be read, or whose metadata,
 * name, length or MD5 is wrong. A copy that has no block checksums gets them.
 */
public final class ObjectCheck {
    private static final String UNREADABLE = "the disk cannot read it";

    private ObjectCheck() {}

    /** Tells whether a file was quarantined. */
    public static boolean run(ObjectFolder folder, PathHasher hasher, StoredBytes.Progress progress)
            throws IOException, InterruptedException {
        Disk disk = folder.disk();
        // A damaged inode cannot be renamed, but its folder can.
        if (!isReadable(() -> disk.run(() -> statAll(folder)))) {
            disk.run(() ->
                    folder.setAside(Quarantine.areaOf(disk, folder.partition().policy()), UNREADABLE));
            return true;
        }
        boolean damaged = false;
        for (ObjectFile file : disk.call(folder::state).liveFiles()) {
            try {
                Object key = disk.call(() -> folder.keyOf(file));
                if (!isReadable(() -> check(folder, file, hasher, progress))) {
                    throw disk.call(() -> folder.quarantine(file, key, UNREADABLE));
                }
            } catch (NoSuchFileException replaced) {
                // By a newer write.
            } catch (DamagedFileException quarantined) {
                damaged = true;
            }
        }
        return damaged;
    }

    private static void statAll(ObjectFolder folder) throws IOException {
        for (ObjectFile file : folder.state().liveFiles()) {
            try {
                var _ = folder.keyOf(file);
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

    private static void check(ObjectFolder folder, ObjectFile file, PathHasher hasher, StoredBytes.Progress progress)
            throws IOException, InterruptedException {
        if (file.kind() != ObjectFile.Kind.DATA) {
            folder.disk().call(() -> folder.checkName(file, hasher));
            return;
        }
        try (StoredObject object = folder.disk().call(() -> {
            PageCache.drop(folder.path().resolve(file.name()));
            return folder.openChecked(file, hasher);
        })) {
            object.bytes().audit(progress);
        }
    }
}
