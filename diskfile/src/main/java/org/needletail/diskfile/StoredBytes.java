package org.needletail.diskfile;

import java.io.IOException;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.RangeSource;

/** The bytes of a replica or archive. None is given that fails its checksum. Closing this closes its object. */
public interface StoredBytes extends RangeSource {
    /** Hears of each piece that is read, and may wait. */
    @FunctionalInterface
    interface Progress {
        void read(int bytes) throws InterruptedException;
    }

    /** If so, a part of it can be given only after {@link #addChecksums}. */
    boolean lacksChecksums();

    /** Reads all of it, which may take long. Throws {@link DamagedFileException} once it has quarantined the copy. */
    void addChecksums() throws IOException;

    boolean isCheckedByBlock();

    /** For a reader that checks each fragment's CRC32 itself. Tells whether the check is now left to it. */
    boolean leaveCheckToReader();

    /** Reads all the bytes, and holds them to their MD5. A copy without block checksums gets them. */
    void audit(Progress progress) throws IOException, InterruptedException;

    /** All the bytes, held to their MD5 whatever other checksums they have. */
    Body checkedByMd5();
}
