package org.needletail.object.audit;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import org.needletail.common.PathHasher;
import org.needletail.object.diskfile.DamagedFileException;
import org.needletail.object.diskfile.ObjectFile;
import org.needletail.object.diskfile.ObjectFolder;
import org.needletail.object.diskfile.StoredObject;
import org.needletail.transport.Body;

/** Reads every file of one object, and quarantines those whose metadata, name, length or MD5 is wrong. */
public final class ObjectCheck {
    /** Hears of each piece that is read, and may wait. */
    @FunctionalInterface
    public interface Progress {
        void read(int bytes) throws InterruptedException;
    }

    private ObjectCheck() {}

    /** Tells whether a file was quarantined. */
    public static boolean run(ObjectFolder folder, PathHasher hasher, Progress progress)
            throws IOException, InterruptedException {
        boolean damaged = false;
        for (ObjectFile file : folder.disk().call(folder::state).liveFiles()) {
            try {
                checkReadable(folder, file, hasher, progress);
            } catch (NoSuchFileException replaced) {
                // By a newer write.
            } catch (DamagedFileException quarantined) {
                damaged = true;
            }
        }
        return damaged;
    }

    private static void checkReadable(ObjectFolder folder, ObjectFile file, PathHasher hasher, Progress progress)
            throws IOException, InterruptedException {
        Object key = folder.disk().call(() -> folder.keyOf(file));
        try {
            check(folder, file, hasher, progress);
        } catch (IOException e) {
            // Only a bad sector is the file's own fault. Java names it in no other way.
            if (!String.valueOf(e.getMessage()).contains("Input/output error")) {
                throw e;
            }
            throw folder.disk().call(() -> folder.quarantine(file, key, "the disk cannot read it"));
        }
    }

    private static void check(ObjectFolder folder, ObjectFile file, PathHasher hasher, Progress progress)
            throws IOException, InterruptedException {
        if (file.kind() != ObjectFile.Kind.DATA) {
            folder.disk().call(() -> folder.checkName(file, hasher));
            return;
        }
        try (StoredObject object = folder.disk().call(() -> folder.openChecked(file, hasher));
                Body bytes = object.bytes().checkedByMd5()) {
            for (ByteBuf piece = bytes.read(); piece != null; piece = bytes.read()) {
                int length = piece.readableBytes();
                piece.release();
                progress.read(length);
            }
        }
    }
}
