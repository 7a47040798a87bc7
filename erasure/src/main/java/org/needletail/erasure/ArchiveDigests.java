package org.needletail.erasure;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.HexFormat;

/** The MD5s of an object's fragment archives, which grow in step. For one object, and one thread at a time. */
public final class ArchiveDigests {
    private final int archives;
    private final Md5Group digests;
    private boolean finished;

    public ArchiveDigests(int archives) {
        if (archives < 1) {
            throw new IllegalArgumentException("Cannot digest %d archives: give at least 1".formatted(archives));
        }
        this.archives = archives;
        digests = Kernels.DEFAULT.md5(archives);
    }

    /** Appends one piece to each archive. The pieces have one length, and are not kept. */
    public void update(MemorySegment[] fragments) {
        requireUnfinished();
        if (fragments.length != archives) {
            throw new IllegalArgumentException(
                    "Got %d fragments for %d archives: give one for each".formatted(fragments.length, archives));
        }
        for (MemorySegment fragment : fragments) {
            if (fragment.byteSize() != fragments[0].byteSize()) {
                throw new IllegalArgumentException("Got fragments of %d and %d bytes: give them all one length"
                        .formatted(fragments[0].byteSize(), fragment.byteSize()));
            }
        }
        digests.update(fragments);
    }

    /** Each archive's MD5 in lower-case hex. May be called once. */
    public String[] finish() {
        requireUnfinished();
        finished = true;
        return Arrays.stream(digests.finish()).map(HexFormat.of()::formatHex).toArray(String[]::new);
    }

    private void requireUnfinished() {
        if (finished) {
            throw new IllegalStateException("These digests are finished: make new ones for each object");
        }
    }
}
