package org.needletail.object.audit;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.needletail.common.PathHasher;
import org.needletail.object.diskfile.DamagedFileException;
import org.needletail.object.diskfile.FolderState;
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
        FolderState state = folder.disk().call(folder::state);
        List<ObjectFile> files = new ArrayList<>(state.metas());
        files.addAll(state.data());
        Optional.ofNullable(state.tombstone()).ifPresent(files::add);
        boolean damaged = false;
        for (ObjectFile file : files) {
            try {
                check(folder, file, hasher, progress);
            } catch (NoSuchFileException replaced) {
                // By a newer write.
            } catch (DamagedFileException quarantined) {
                damaged = true;
            } catch (IOException e) {
                // Only a bad sector is the file's own fault. Java names it in no other way.
                if (!String.valueOf(e.getMessage()).contains("Input/output error")) {
                    throw e;
                }
                folder.disk().run(() -> {
                    var _ = folder.quarantine(file.name(), "the disk cannot read it");
                });
                damaged = true;
            }
        }
        return damaged;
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
